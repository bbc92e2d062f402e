"""Alembic's entry point. The caller supplies a connection that holds the write lock."""

from typing import Any, Literal

from alembic import context
from sqlalchemy import TypeDecorator

from compliance.store.models import Base


def render_item(kind: str, item: Any, _context: Any) -> str | Literal[False]:
    """Writes our column types as plain ones, so that a migration never depends on later code."""
    if kind == "type" and isinstance(item, TypeDecorator):
        return f"sa.{item.impl!r}"
    return False


context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=Base.metadata,
    render_as_batch=True,
    render_item=render_item,
    transactional_ddl=True,
)
with context.begin_transaction():
    context.run_migrations()
