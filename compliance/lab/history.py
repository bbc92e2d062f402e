"""Reading the log: as a searchable list, as one record's history, and as a feed of changes."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import Select, or_, select
from sqlalchemy.orm import Session

from compliance.lab import log
from compliance.lab.errors import ConflictError, InvalidError
from compliance.lab.fields import Choice, Day, Schema, Text, Whole
from compliance.lab.kinds import profile
from compliance.lab.listing import Page, PagingSchema, paged
from compliance.store.models import RECORD_MODELS, LogEntry

_UNTOLD = ("id", "version", "created_at")
_NOT_IN_FEED = ("users", "tokens", "column-mappings")
_LAST_YEAR = 9998


class LogQuerySchema(PagingSchema):
    q = Text("Search", "Text in the reason or in the values.")
    resource = Choice("Records", {name: name.replace("-", " ") for name in sorted(RECORD_MODELS)})
    record_id = Whole("Record id")
    actor = Text("User")
    action = Text("Action")
    since = Day("From", future=True)
    until = Day("To", future=True)


class FeedQuerySchema(Schema):
    after = Text("After", "The cursor of the last answer. Without it, from the start.", length=15)
    limit = Whole("Limit", high=1000, default=200)


LOG_QUERY, FEED_QUERY = LogQuerySchema(), FeedQuerySchema()


@dataclass(frozen=True)
class Entry:
    """`before` and `after` are the record's whole state; secrets and bulk appear as hashes."""

    id: int
    at: datetime
    actor: str
    resource: str
    record_id: int
    action: str
    reason: str | None
    before: dict[str, Any] | None
    after: dict[str, Any]
    hash: str

    def changes(self) -> list[tuple[str, Any, Any]]:
        """Field, old value and new value, for those that a reader cares about."""
        before = self.before or {}
        return [
            (name, before.get(name), value)
            for name, value in self.after.items()
            if (value != before.get(name) if self.before else value not in (None, [], {}))
            and name not in _UNTOLD
            and not name.endswith("_key")
        ]


@dataclass(frozen=True)
class FeedItem:
    resource: str
    id: int
    action: str
    at: datetime


@dataclass(frozen=True)
class Feed:
    """Ask again with `after=cursor`: at once if there is `more`, otherwise later."""

    items: list[FeedItem]
    cursor: str
    more: bool


def entries(session: Session, query: Mapping[str, Any]) -> Page[Entry]:
    values = LOG_QUERY.read(query)
    page = paged(session, selection(session, values), LogEntry.id, values)
    return Page([_entry(row) for row in page.items], page.next_after)


def selection(session: Session, values: Mapping[str, Any]) -> Select[LogEntry]:
    """The entries that pass these filters, as read by `LOG_QUERY`."""
    exact = {name: values.get(name) for name in ("resource", "record_id", "actor", "action")}
    found = select(LogEntry).filter_by(**{k: v for k, v in exact.items() if v is not None})
    if text := values.get("q"):
        columns = LogEntry.reason, LogEntry.before, LogEntry.after
        found = found.where(or_(*(column.icontains(text, autoescape=True) for column in columns)))
    zone = ZoneInfo(profile.current(session).time_zone)
    if (since := values.get("since")) and since.year < _LAST_YEAR:
        found = found.where(LogEntry.at >= datetime.combine(since, time(), zone))
    if (until := values.get("until")) and until.year < _LAST_YEAR:
        found = found.where(LogEntry.at < datetime.combine(until + timedelta(1), time(), zone))
    return found


def _entry(row: LogEntry) -> Entry:
    return Entry(
        id=row.id,
        at=row.at,
        actor=row.actor,
        resource=row.resource,
        record_id=row.record_id,
        action=row.action,
        reason=row.reason,
        before=json.loads(row.before) if row.before else None,
        after=json.loads(row.after),
        hash=row.hash,
    )


def feed(session: Session, query: Mapping[str, Any]) -> Feed:
    """Entries get their ids under the write lock, so a follower can never be overtaken."""
    values = FEED_QUERY.read(query)
    cursor, (newest, _) = values.get("after") or "0", log.head(session)
    if not (cursor.isascii() and cursor.isdigit()):
        raise InvalidError({"after": "Must be a cursor that this feed gave."})
    if int(cursor) > newest:
        message = "Is ahead of this database. It may have been restored: follow from the start."
        raise ConflictError(fields={"after": message})
    rows = session.execute(
        select(LogEntry.id, LogEntry.resource, LogEntry.record_id, LogEntry.action, LogEntry.at)
        .where(LogEntry.id > int(cursor), LogEntry.resource.not_in(_NOT_IN_FEED))
        .order_by(LogEntry.id)
        .limit(values["limit"] + 1)
    ).all()
    more = len(rows) > values["limit"]
    rows = rows[: values["limit"]]
    items = [FeedItem(row.resource, row.record_id, row.action, row.at) for row in rows]
    return Feed(items, str(rows[-1].id if more else newest), more)
