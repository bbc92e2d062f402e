"""Clause 4.2: changes after which test evidence must be reconsidered."""

from collections.abc import Iterator, Mapping

from compliance.j1456.evidence import Part
from compliance.j1456.results import Finding

REDESIGN_FIELDS = {
    "profile": "profile",
    "material": "material",
    "min_tensile_mpa": "minimum tensile strength",
    "heat_treatment": "heat treatment",
    "casting_process": "casting process",
    "supplier": "supplier",
}


def redesign_changes(before: Mapping[str, object], after: Mapping[str, object]) -> list[str]:
    """The clause's fields that differ. Filling one in for the first time is no change."""
    return [
        name
        for name in REDESIGN_FIELDS
        if before.get(name) is not None and name in after and after[name] != before[name]
    ]


def review_findings(part: Part) -> Iterator[Finding]:
    if part.unreviewed_changes:
        changes = ", ".join(REDESIGN_FIELDS.get(name, name) for name in part.unreviewed_changes)
        yield Finding(
            code="review_due",
            clause="4.2",
            level="missing",
            message=f"The part has changed since its evidence was recorded: {changes}.",
            next_step="Have an engineer record why the evidence still holds, or start a new "
            "revision and test it.",
        )
