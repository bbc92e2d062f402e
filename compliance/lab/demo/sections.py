"""The demo parts' sections, and the statement by which one of them qualifies by analysis."""

from collections.abc import Mapping
from typing import Any

from compliance.lab import records
from compliance.lab.kinds.analyses import SIMILARITIES
from compliance.lab.sections import stored
from compliance.lab.work import Work
from compliance.store.models import Part


def add_section(work: Work, table: Mapping[str, Any], parts: Mapping[str, Part]) -> None:
    """It solves inside the transaction, which is harmless only because nothing is served yet."""
    part = {"part_id": parts[table["part_number"]].id}
    if section := table.get("section"):
        job = stored.read_job(work.session, section | part)
        stored.store(work, job, stored.solve(job))
    if similar := table.get("similar_to"):
        reference = {"reference_part_id": parts[similar["part_number"]].id}
        records.create(work, SIMILARITIES, part | reference | {"statement": similar["statement"]})
