"""Run by Alembic, on the connection that `upgrade` hands over."""

from alembic import context

context.configure(**context.config.attributes, transactional_ddl=True)
with context.begin_transaction():
    context.run_migrations()
