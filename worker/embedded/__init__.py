"""The stack that runs when nothing is configured: SQLite, Valkey and a worker, in the background."""
