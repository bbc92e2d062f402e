"""A real PostgreSQL server on loopback, in a temporary folder."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import uuid
from pathlib import Path

from sqlalchemy import create_engine, make_url


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def binaries():
    """The folder that holds initdb, or None."""
    if found := shutil.which("initdb"):
        return Path(found).parent
    return max(
        (path.parent for path in Path("/usr/lib/postgresql").glob("*/bin/initdb")), default=None
    )


class Postgres:
    def __init__(self, durable=False):
        self.folder = Path(tempfile.mkdtemp(prefix="spincert-pg-"))
        self.port, self.durable = free_port(), durable
        # PostgreSQL refuses to run as root.
        self.user = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
        if self.user:
            shutil.chown(self.folder, self.user)
        self._run("initdb", "-U", "spincert", "-A", "trust", "-E", "UTF8", "--locale=C.UTF-8", "-N")
        self.url = f"postgresql://spincert@127.0.0.1:{self.port}/postgres"
        self.start()

    def _run(self, program, *arguments):
        command = [binaries() / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, user=self.user, cwd=self.folder, check=True, capture_output=True)

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder} -c fsync={self.durable}"
        self._run("pg_ctl", "-o", options, "-l", self.folder / "log", "-w", "start")

    def stop(self, mode="immediate"):
        self._run("pg_ctl", "-m", mode, "-w", "stop")

    def remove(self):
        if (self.folder / "data" / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)


def administer(server_url, statement):
    url = make_url(server_url).set(drivername="postgresql+psycopg")
    engine = create_engine(url, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        connection.exec_driver_sql(statement)
    engine.dispose()


def new_database(server_url, template=None):
    """The URL of a new database on that server: empty, or a copy of the one at `template`."""
    name = f"test_{uuid.uuid4().hex}"
    copy = f" TEMPLATE {make_url(template).database}" if template else ""
    administer(server_url, f"CREATE DATABASE {name}{copy}")
    return make_url(server_url).set(database=name).render_as_string(hide_password=False)


def drop_database(server_url, url):
    administer(server_url, f"DROP DATABASE {make_url(url).database} WITH (FORCE)")


if __name__ == "__main__":
    # Runs the command in the arguments with one server that all its tests share.
    server = Postgres()
    try:
        shared = {"SPINCERT_TEST_POSTGRESQL": server.url}
        sys.exit(subprocess.call(sys.argv[1:], env=os.environ | shared))
    finally:
        server.remove()
