"""Runs the revisions on the connection that olhdb.store.migration passes in."""

from alembic import context

from olhdb.store.schema import metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    render_as_batch=True,
)
with context.begin_transaction():
    context.run_migrations()
