"""Hardness readings."""

from compliance.lab import measures
from compliance.lab.fields import Quantity, Text
from compliance.lab.kind import Kind
from compliance.lab.kinds.wheels import WHEELS, WheelTestSchema, check_instrument
from compliance.store.models import HardnessReading


class HardnessSchema(WheelTestSchema):
    location = Text("Location", required=True)
    brinell = Quantity("Hardness", measures.HARDNESS, required=True)
    roughness_um = Quantity("Surface roughness", measures.ROUGHNESS)


HARDNESS_READINGS = Kind(
    model=HardnessReading,
    noun="hardness reading",
    plural="hardness readings",
    schema=HardnessSchema(),
    role="technician",
    rules=check_instrument,
    fixed=("wheel_id",),
    searched_through={"wheel_id": WHEELS},
)
