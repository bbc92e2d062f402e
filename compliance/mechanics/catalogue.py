"""The materials, fibres, resins and example discs that ship with the product, from `config/`."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from types import MappingProxyType
from typing import Any

import msgspec

from compliance.mechanics.disc import Disc, Layer
from compliance.mechanics.material import Material
from compliance.mechanics.plies import Fibre, Matrix
from compliance.resources import CONFIG


@dataclass(frozen=True)
class CatalogueEntry:
    """A material and where its figures come from. Its strength is typical, never a part's S_min."""

    key: str
    material: Material
    source: str


@dataclass(frozen=True)
class Example:
    """A disc to start from. `materials` holds the catalogue key of each layer."""

    key: str
    name: str
    speed_rpm: float
    disc: Disc
    materials: tuple[str, ...]


@cache
def catalogue() -> Mapping[str, CatalogueEntry]:
    """Every catalogue material by its key, such as `grey-iron`."""
    return MappingProxyType(
        {
            key: CatalogueEntry(key, msgspec.convert(table, Material), table["source"])
            for key, table in _read("materials.toml").items()
        }
    )


@cache
def fibres() -> Mapping[str, Fibre]:
    """Fibres for `ply`, by key."""
    return MappingProxyType(msgspec.convert(_read("plies.toml")["fibres"], dict[str, Fibre]))


@cache
def matrices() -> Mapping[str, Matrix]:
    """Resins for `ply`, by key."""
    return MappingProxyType(msgspec.convert(_read("plies.toml")["matrices"], dict[str, Matrix]))


@cache
def examples() -> Mapping[str, Example]:
    """The flat discs of Wang (2017), and an engine flywheel with its ring gear, by key."""
    return MappingProxyType({key: _example(key, it) for key, it in _read("discs.toml").items()})


def _example(key: str, table: dict[str, Any]) -> Example:
    rows = table["layers"]
    layers = (Layer(**row | {"material": catalogue()[row["material"]].material}) for row in rows)
    disc = Disc(layers=tuple(layers), bore_radius_mm=table.get("bore_radius_mm", 0))
    return Example(key, table["name"], table["speed_rpm"], disc, tuple(r["material"] for r in rows))


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((CONFIG / name).read_text(encoding="utf-8"))
