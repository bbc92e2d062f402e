"""The command, and raw SQL, on a lab that holds a little of everything."""

from contextlib import closing, contextmanager

from click.testing import CliRunner
from sqlalchemy import select

from compliance.cli import main
from compliance.store.database import Database
from compliance.store.models import Base
from tests.servers import environment

DRAWING = bytes(range(256)) * 40


def run(settings, *arguments, status=0, **options):
    """What `spincert` printed."""
    arguments = [str(each) for each in arguments]
    result = CliRunner().invoke(
        main, arguments, env=environment(settings), catch_exceptions=False, **options
    )
    assert result.exit_code == status, result.output
    return result.output


def attach(api, content):
    # Encoded here: given a large file, the test client would leave a temporary one open.
    body = b"".join(
        b'--end-of-part\r\nContent-Disposition: form-data; name="%s"%s\r\n\r\n%s\r\n' % each
        for each in (
            (b"record_type", b"", b"parts"),
            (b"record_id", b"", b"1"),
            (b"file", b'; filename="drawing.bin"', content),
        )
    )
    kind = "multipart/form-data; boundary=end-of-part"
    return api.send("POST", "/attachments", data=body + b"--end-of-part--", content_type=kind)


def fill(api):
    """Part 1 with three wheels, a rig, an attachment, and the issued report that is returned."""
    application = api.tested()
    rig = api.post("/instruments", {"kind": "spin_rig", "name": "Pit 1"}, by="admin")
    api.patch("/spin-tests/1", instrument_id=rig["id"])
    assert attach(api, DRAWING).status_code == 201
    return api.issue(application)


@contextmanager
def database_of(settings):
    with closing(Database(settings.url, 30)) as database:
        yield database


def sql(settings, *statements):
    """As a person at the database's own prompt, where SQLite checks no foreign key."""
    with database_of(settings) as database, database.writing(foreign_keys=False) as connection:
        connection.execution_options(no_parameters=True)
        results = [connection.exec_driver_sql(each) for each in statements]
        return results[-1].all() if results[-1].returns_rows else None


def tamper(settings, *statements):
    """As someone who takes the guards away first, and puts them back afterwards."""
    if settings.database_url:
        sql(settings, "SET LOCAL session_replication_role = replica", *statements)
    else:
        guards = sql(settings, "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
        drops = [f"DROP TRIGGER {name}" for name, _ in guards]
        sql(settings, *drops, *statements, *(create for _, create in guards))


def every_row(settings):
    with database_of(settings) as database, database.reading() as connection:
        return {
            name: connection.execute(select(table).order_by(*table.primary_key)).all()
            for name, table in Base.metadata.tables.items()
        }
