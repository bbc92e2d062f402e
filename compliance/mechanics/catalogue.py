"""The materials that ship with the product, from `config/materials.toml`."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from types import MappingProxyType

import msgspec

from compliance.mechanics.material import Material
from compliance.resources import CONFIG


@dataclass(frozen=True)
class CatalogueEntry:
    """A material and where its figures come from. Its strength is typical, never a part's S_min."""

    key: str
    material: Material
    source: str


@cache
def catalogue() -> Mapping[str, CatalogueEntry]:
    """Every catalogue material by its key, such as `grey-iron`."""
    tables = tomllib.loads((CONFIG / "materials.toml").read_text(encoding="utf-8"))
    return MappingProxyType(
        {
            key: CatalogueEntry(key, msgspec.convert(table, Material), table["source"])
            for key, table in tables.items()
        }
    )
