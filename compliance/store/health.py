"""Whether the database could serve a request and store a change now."""

import shutil

from sqlalchemy import exc, text

from compliance.store.database import Database
from compliance.store.schema import VERSION_TABLE
from compliance.store.upgrade import revisions

_LEAST_FREE_BYTES = 2**20
_READ_ONLY = text(
    "SELECT pg_is_in_recovery() OR current_setting('default_transaction_read_only')::boolean"
)


def fault(database: Database) -> str | None:
    """In words that anyone may see. It writes nothing, and waits for no writer."""
    path = database.sqlite_path
    # An open connection would go on answering from a deleted file.
    if path and not path.exists():
        return "The database's file is gone."
    try:
        with database.reading() as connection:
            if (
                connection.scalar(text(f"SELECT version_num FROM {VERSION_TABLE}"))
                != revisions()[-1]
            ):
                return "The database has the schema of another release."
            if not path and connection.scalar(_READ_ONLY):
                return "The database can only be read."
    except exc.SQLAlchemyError:
        return "The database does not answer."
    if path and shutil.disk_usage(path.parent).free < _LEAST_FREE_BYTES:
        return "The database's disk is full."
    return None
