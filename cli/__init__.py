"""The command line. Heavy modules are imported where they are used, so that it starts at once."""

from .app import main

__all__ = ["main"]
