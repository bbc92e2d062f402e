"""Units as testing machines spell them, which is more loosely than a form allows."""

import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from compliance import units

DIMENSIONS = {
    "force": units.Dimension(
        (
            *units.FORCE.units,
            units.Unit("daN", "10"),
            units.Unit("cN", "0.01"),
            units.Unit("gf", "0.00980665"),
            units.Unit("tf", "9806.65", ("tonf", "Mp")),
        )
    ),
    "stress": units.Dimension((*units.STRESS.units, units.Unit("kgf/cm²", "0.0980665"))),
    "area": units.Dimension((*units.AREA.units, units.Unit("m²", "1000000"))),
    "length": units.Dimension((*units.LENGTH.units, units.Unit("µm", "0.001"))),
    "time": units.Dimension((*units.TIME.units, units.Unit("ms", "0.001", ("msec",)))),
    "strain": units.Dimension(
        tuple(units.Unit(name) for name in ("%", "mm/mm", "in/in", "m/m", "µm/m", "µε", "µe"))
    ),
    "other": units.Dimension(
        tuple(
            units.Unit(name)
            for name in (
                *("mm/min", "mm/s", "in/min", "in/s", "%/s", "%/min", "1/s", "MPa/s", "N/s"),
                *("kN/s", "N/mm", "kN/mm", "lbf/in", "Nm", "Nmm", "J", "mJ", "V", "mV", "Hz"),
                *("°C", "°F", "deg", "rpm", "cycles", "segments", "count", "HB", "HBW"),
            )
        )
    ),
}
_RESPELT = {
    **{"kg": "kgf", "newton": "N", "newtons": "N", "pounds": "lbf", "lb-f": "lbf"},
    **{"mm*mm": "mm2", "in*in": "in2", "sqmm": "mm2", "qmm": "mm2", "inches": "in"},
    **{"nmm-2": "MPa", "n/sqmm": "MPa", "n/mm/mm": "MPa", "lb/in2": "psi", "kg/cm2": "kgf/cm2"},
    **{"secs": "s", "seconds": "s", "sek": "s", "秒": "s", "percent": "%", "pct": "%"},
    **{"н": "N", "кн": "kN", "мпа": "MPa", "мм": "mm", "мм2": "mm2", "н/мм2": "MPa", "сек": "s"},
}
# What ² becomes when a file has been through the wrong code page.
_SQUARED = str.maketrans(dict.fromkeys("\ufffd?˛ｲІý", "2") | {"Â": None})


@dataclass(frozen=True)
class Unit:
    """`factor` converts to N, MPa, mm or mm²."""

    symbol: str
    dimension: str
    factor: float


@lru_cache(maxsize=4096)
def find_unit(text: str) -> Unit | None:
    if len(text) > 24:
        return None
    text = unicodedata.normalize("NFKC", text.translate(_SQUARED)).strip('()[]{}<>" ')
    text = _RESPELT.get(text.casefold().replace(" ", "").replace("^", "").rstrip("."), text)
    if not text.strip("°º.*^· ") or text in ("S", "M", "H"):
        return None
    for name, dimension in DIMENSIONS.items():
        if unit := dimension.unit(text):
            return Unit(unit.symbol, name, float(unit.factor))
    return None
