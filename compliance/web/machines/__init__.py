"""The pages on which a machine's file becomes a wheel's tests. Importing declares the routes."""

from compliance.web.machines import tensile, trace

__all__ = ["tensile", "trace"]
