"""Clients of a real server on loopback, and writers that keep it busy for a bounded time."""

import http.client
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from werkzeug import Client, Request, Response

from tests.clients import Api
from tests.operations.labs import run, sql
from tests.servers import environment

PATIENCE_S = 120


def client_of(*urls, connect=http.client.HTTPConnection):
    """A test client whose requests go over HTTP, to each of these servers in turn."""
    turns = list(urls)

    @Request.application
    def forward(request):
        turns.append(turns.pop(0))
        host = urlsplit(turns[-1]).netloc
        with closing(connect(host, timeout=PATIENCE_S)) as connection:
            headers = dict(request.headers) | {"Host": host}
            connection.request(request.method, request.full_path, request.get_data(), headers)
            reply = connection.getresponse()
            return Response(reply.read(), reply.status, reply.getheaders())

    return Client(forward)


def api_of(url, template):
    return Api(client_of(url), template[1])


@contextmanager
def gunicorn(settings, log, *options):
    pytest.importorskip("gunicorn")
    with socket.create_server(("127.0.0.1", 0)) as listener, log.open("w") as stream:
        number, url = listener.fileno(), f"http://127.0.0.1:{listener.getsockname()[1]}"
        command = [sys.executable, "-m", "gunicorn", "--no-control-socket", f"--bind=fd://{number}"]
        process = subprocess.Popen(
            [*command, "--timeout=300", *options, "compliance.wsgi:app"],
            env=environment(settings),
            pass_fds=[number],
            stderr=stream,
        )

    def stop():
        process.terminate()
        process.wait()

    try:
        yield SimpleNamespace(url=url, stop=stop)
    finally:
        stop()


def assert_outage(response):
    assert response.status_code == 503, response.text
    assert int(response.headers["Retry-After"]) > 0


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "It did not happen in time."
        time.sleep(0.02)


class Writers:
    """Each registers wheels of part 1, as a PLM system would: again and again until answered."""

    def __init__(self, urls, template):
        self.urls, self.template = urls, template
        self.stored, self.outages, self.unanswered = {}, 0, 0
        self._stop, self._running = threading.Event(), []

    @contextmanager
    def running(self, count, each=500):
        with ThreadPoolExecutor(count) as pool:
            self._running = [pool.submit(self._write, number, each) for number in range(count)]
            try:
                yield self
            finally:
                self._stop.set()
            for writer in self._running:
                writer.result()

    def wait_until(self, condition):
        """Stops waiting as soon as a writer has failed."""
        wait_until(lambda: condition() or self._failures())
        assert self._failures() == []

    def _failures(self):
        return [each.exception() for each in self._running if each.done() and each.exception()]

    def wait_for_more(self, count):
        wanted = len(self.stored) + count
        self.wait_until(lambda: len(self.stored) >= wanted)

    def _write(self, number, each):
        for serial in (f"W{number}-{index}" for index in range(each)):
            if self._stop.is_set():
                return
            wait_until(lambda serial=serial: self._try(number, serial))

    def _try(self, number, serial):
        api = api_of(self.urls[number % len(self.urls)], self.template)
        wheel, key = {"part_id": 1, "serial": serial}, {"Idempotency-Key": serial}
        try:
            response = api.send("POST", "/wheels", wheel, headers=key)
        except (OSError, http.client.HTTPException):
            self.unanswered += 1
            return False
        if response.status_code == 201:
            self.stored[serial] = response.json["id"]
            return True
        assert_outage(response)
        self.outages += 1
        return False

    def assert_all_stored_once(self, settings):
        """An acknowledged serial is never sent again, so a lost write shows here."""
        assert dict(sql(settings, "SELECT serial, id FROM wheels")) == self.stored
        logged = sql(settings, "SELECT record_id FROM log WHERE resource = 'wheels'")
        assert sorted(key for (key,) in logged) == sorted(self.stored.values())
        run(settings, "check")
