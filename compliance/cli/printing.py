"""Prints lines that hold other people's text."""

from collections.abc import Mapping

import click


def say(line: str) -> None:
    """A line break or terminal code in a name could otherwise forge a line of the result."""
    click.echo("".join(each if each.isprintable() else " " for each in line).rstrip())


def facts(rows: Mapping[str, str]) -> None:
    for label, value in rows.items():
        say(f"{label:<14}{value}")
