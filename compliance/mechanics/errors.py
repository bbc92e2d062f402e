"""The one way in which this package refuses its input."""


class MechanicsError(ValueError):
    """Impossible geometry or material.

    `field` is the dotted path of the argument at fault, such as `layers.1.outer_radius_mm`.
    """

    def __init__(self, field: str, message: str) -> None:
        super().__init__(f"{field}: {message}")
        self.field = field
        self.message = message
