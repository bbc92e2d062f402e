"""Opens the lab for one command."""

import click

from compliance.lab.service import Lab
from compliance.lab.settings import Settings


def open_lab(settings: Settings | None = None) -> Lab:
    """It is closed when the command ends."""
    lab = Lab.open(settings or Settings.load())
    click.get_current_context().call_on_close(lab.close)
    return lab
