"""The product's colours. No chart relies on them alone: dashes, shapes and words differ too."""

INK = "#1c2733"
MUTED = "#55626f"
RULE = "#d5dbe1"
ACCENT = "#1f4e79"
PASS = "#1b6b3a"
FAIL = "#a82a1f"
WARNING = "#8a5a00"
WHITE = "#ffffff"


def mix(first: str, second: str, share: float) -> str:
    """The colour that lies `share` (0 to 1) of the way from the first to the second."""
    pairs = zip(bytes.fromhex(first[1:]), bytes.fromhex(second[1:]), strict=True)
    return "#" + bytes(round(a + (b - a) * share) for a, b in pairs).hex()


def tint(colour: str, strength: float = 0.1) -> str:
    """A pale form of a colour, for a background."""
    return mix(WHITE, colour, strength)


# Lightness falls all the way along, so the order survives a grey printer.
_RAMP = ("#f7f3d9", "#f3d27a", "#e8964a", "#c9513a", "#8a2450", "#35164a")


def ramp(share: float) -> str:
    """A colour for a magnitude, from pale at 0 to dark at 1."""
    position = min(max(share, 0.0), 1.0) * (len(_RAMP) - 1)
    index = min(int(position), len(_RAMP) - 2)
    return mix(_RAMP[index], _RAMP[index + 1], position - index)
