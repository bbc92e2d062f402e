"""A flat disc built of concentric rings."""

from dataclasses import dataclass
from math import pi

from compliance.mechanics.checks import LENGTH_MM, under, within
from compliance.mechanics.errors import MechanicsError
from compliance.mechanics.material import Material

MAX_LAYERS = 500
MAX_FITS = 50
# Of the diameter. Real fits are near 0.1%; far beyond this the strains are no longer small.
MAX_INTERFERENCE = 0.05


@dataclass(frozen=True, kw_only=True)
class Layer:
    """One ring, from the layer inside it (or the bore) out to `outer_radius_mm`.

    Without `interference_mm` it is bonded to the layer inside. With it, it is shrunk on with that
    interference on the diameter, and the joint carries pressure but no tension.
    """

    material: Material
    outer_radius_mm: float
    width_mm: float
    interference_mm: float | None = None


@dataclass(frozen=True, kw_only=True)
class Disc:
    """Layers from the centre outwards. Impossible geometry raises `MechanicsError`."""

    layers: tuple[Layer, ...]
    bore_radius_mm: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "layers", tuple(self.layers))
        within("bore_radius_mm", self.bore_radius_mm, LENGTH_MM, or_zero=True)
        if not 1 <= len(self.layers) <= MAX_LAYERS:
            raise MechanicsError("layers", f"Give from 1 to {MAX_LAYERS} layers.")
        if len(self.fitted) > MAX_FITS:
            raise MechanicsError("layers", f"Give at most {MAX_FITS} shrink fits.")
        for index, (layer, inner_mm) in enumerate(self.spans()):
            with under(f"layers.{index}"):
                _check_layer(layer, inner_mm, first=index == 0)

    def spans(self) -> list[tuple[Layer, float]]:
        """Each layer with its inner radius in mm."""
        inner_mm = [self.bore_radius_mm, *(layer.outer_radius_mm for layer in self.layers[:-1])]
        return list(zip(self.layers, inner_mm, strict=True))

    @property
    def fitted(self) -> tuple[int, ...]:
        """The index of each layer that is shrunk on."""
        return tuple(i for i, layer in enumerate(self.layers) if layer.interference_mm is not None)

    @property
    def outer_radius_mm(self) -> float:
        return self.layers[-1].outer_radius_mm

    @property
    def volume_m3(self) -> float:
        return sum(2 * pi * moment(*span, 1) for span in self.spans())

    @property
    def mass_kg(self) -> float:
        return self._mass_moment(1)

    @property
    def inertia_kg_m2(self) -> float:
        return self._mass_moment(3)

    def _mass_moment(self, power: int) -> float:
        return sum(
            2 * pi * layer.material.density_kg_m3 * moment(layer, inner_mm, power)
            for layer, inner_mm in self.spans()
        )


def moment(layer: Layer, inner_mm: float, power: int) -> float:
    """The integral of r ** power over the layer's half section, in metres."""
    inner, outer = inner_mm / 1e3, layer.outer_radius_mm / 1e3
    return layer.width_mm / 1e3 * (outer ** (power + 1) - inner ** (power + 1)) / (power + 1)


def _check_layer(layer: Layer, inner_mm: float, *, first: bool) -> None:
    within("outer_radius_mm", layer.outer_radius_mm, LENGTH_MM)
    within("width_mm", layer.width_mm, LENGTH_MM)
    # The margin keeps a ring thick enough for its two faces to differ in floating point.
    if layer.outer_radius_mm <= inner_mm * (1 + 1e-9):
        inside = "the bore radius" if first else "the radius of the layer inside"
        raise MechanicsError("outer_radius_mm", f"Must be greater than {inside}, {inner_mm:g} mm.")
    if inner_mm == 0 and layer.material.orthotropy < 1:
        raise MechanicsError(
            "material",
            "A material stiffer radially than round the hoop has infinite stress at the centre "
            "of a solid disc. Give the disc a bore or a hub.",
        )
    if layer.interference_mm is not None:
        if first:
            raise MechanicsError("interference_mm", "The first layer has nothing to be shrunk on.")
        within("interference_mm", layer.interference_mm, (0, MAX_INTERFERENCE * 2 * inner_mm))
