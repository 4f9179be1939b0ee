"""Files in, files out."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .inputs import read_problem, read_problems

__all__ = ["read_problem", "read_problems"]


def __getattr__(name: str) -> Any:
    # Reading brings NumPy, which showing a result must not wait for.
    if name in __all__:
        from . import inputs

        return getattr(inputs, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
