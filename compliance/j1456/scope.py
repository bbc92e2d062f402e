"""Clauses 2 and 2.1: what the practice applies to."""

from collections.abc import Iterator
from decimal import Decimal

from compliance.j1456.evidence import Application, Part
from compliance.j1456.results import Finding
from compliance.units import exactly, grouped, trimmed

HOUSINGS = ("6", "5", "4", "3", "2", "1", "1/2", "0", "00")
OVERSPEED_FACTOR = Decimal("1.5")

# Application flag -> its clause, and what was done.
FIELD_CHANGES = {
    "unapproved_rework": ("2.1.3.1", "The profile was reworked for another application"),
    "unapproved_refacing": ("2.1.3.2", "The clutch face was refaced past the maker's limit"),
    "unapproved_other_use": ("2.1.3.3", "Engine and flywheel serve a use they were not made for"),
    "unapproved_transfer": ("2.1.3.4", "The flywheel was moved to a faster engine"),
}


def overspeed_limit_rpm(rated_speed_rpm: Decimal) -> Decimal:
    """Clause 2.1.2: the highest overspeed that is in scope, 1.5 N_R."""
    with exactly():
        return trimmed(OVERSPEED_FACTOR * rated_speed_rpm)


def scope_findings(part: Part, application: Application) -> Iterator[Finding]:
    """Every reason why the practice does not apply. With none, it does."""
    if part.housing is not None and part.housing not in HOUSINGS:
        yield Finding(
            code="housing_out_of_scope",
            clause="2",
            level="error",
            message="The housing is not one of SAE No. 6 to No. 00.",
            next_step="Correct the part's housing, or assess this flywheel by another method.",
        )
    if not application.governed:
        yield Finding(
            code="not_governed",
            clause="2.1.2",
            level="error",
            message="The engine has no governor or speed limiter.",
            next_step="Fit one, or assess this flywheel by another method.",
        )
    limit = overspeed_limit_rpm(application.rated_speed_rpm)
    if application.max_overspeed_rpm > limit:
        yield Finding(
            code="overspeed_too_high",
            clause="2.1.2",
            level="error",
            message=f"The overspeed of {grouped(application.max_overspeed_rpm)} rpm is more than "
            f"1.5 times the rated speed ({grouped(limit)} rpm).",
            next_step="Limit the overspeed, or assess this flywheel by another method.",
        )
    for flag, (clause, change) in FIELD_CHANGES.items():
        if getattr(application, flag):
            yield Finding(
                code=flag,
                clause=clause,
                level="error",
                message=f"{change}, without the engine maker's approval.",
                next_step="Get the engine maker's approval, then amend the application.",
            )
