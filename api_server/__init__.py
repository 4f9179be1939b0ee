"""The HTTP API: a thin layer on `jobs`. It runs as `fuzzyfreight serve`."""

__all__: list[str] = []
