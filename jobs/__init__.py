"""A job's life: submit, claim, finish, cancel. All SQL and all publishing is here."""

__all__: list[str] = []
