"""What every request gets: an id, a line in the log, and security headers."""

import logging
import re
import secrets
import time

from flask import Flask, Response, g, has_request_context, request

_log = logging.getLogger("spincert.requests")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; object-src 'none'; "
    "form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}
_REQUEST_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)


def install(app: Flask) -> None:
    app.before_request(_begin)
    app.after_request(_finish)


def configure_logging() -> None:
    """Sends the log to standard error, each line with its request's id."""
    handler = logging.StreamHandler()
    handler.addFilter(_with_request_id)
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(request_id)s %(message)s"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    _log.setLevel(logging.INFO)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)


def _with_request_id(record: logging.LogRecord) -> bool:
    record.request_id = g.get("request_id", "-") if has_request_context() else "-"
    return True


def _begin() -> None:
    given = request.environ.get("HTTP_X_REQUEST_ID", "")
    g.request_id = given if _REQUEST_ID.fullmatch(given) else secrets.token_hex(8)
    g.began = time.perf_counter()


def _finish(response: Response) -> Response:
    headers = response.headers
    present = set(headers.keys())
    for name, value in _HEADERS.items():
        if name not in present:
            headers.add(name, value)
    headers.add("X-Request-ID", g.request_id)
    if request.is_secure:
        headers.add("Strict-Transport-Security", "max-age=31536000")
    if request.endpoint != "static":
        # The route, not the path: set-up and verification links hold secrets.
        rule = request.url_rule
        secret = rule is None or "token" in rule.arguments
        path = (rule.rule if rule else "(no route)") if secret else ascii(request.path)[1:-1]
        user = g.actor.name if "actor" in g else "-"
        elapsed_ms = (time.perf_counter() - g.began) * 1000
        _log.info(
            "%s %s %d %.0fms %s", request.method, path, response.status_code, elapsed_ms, user
        )
    return response
