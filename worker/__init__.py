"""The Celery worker, its recovery duties, and the embedded stack."""

__all__: list[str] = []
