"""What hardness indicates of strength."""

from compliance.api.routing import query, route
from compliance.lab import records
from compliance.lab.hardness import FIT_QUERY, HardnessFit, fit_of
from compliance.lab.kinds.materials import MATERIALS
from compliance.serving.context import db


@route(
    "GET", "/materials/<int:id>/hardness-fit", role="viewer", query=FIT_QUERY, answer=HardnessFit
)
def get_hardness_fit(id: int) -> HardnessFit:
    """Strength against hardness, from the lab's own wheels. It never enters a verdict."""
    material = records.get(db(), MATERIALS, id)
    return fit_of(db(), material, FIT_QUERY.read(query()).get("brinell"))
