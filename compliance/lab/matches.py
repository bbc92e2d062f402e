"""The records of a kind that a search text finds: by their own words, or by a parent's."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import ColumnElement, Select, or_, select, union_all
from sqlalchemy.orm import InstrumentedAttribute, Session

from compliance.lab import search
from compliance.lab.kind import Kind
from compliance.store.models import SearchTerm

FEW = 200
# A record can match by several of its words, so more rows are read than records are wanted.
_ROWS_PER_RECORD = 8


def every(kind: Kind[Any], text: str) -> ColumnElement[bool]:
    """A condition that reads all the matches from the index."""
    key: InstrumentedAttribute[int] = kind.model.id
    return key.in_(union_all(*_routes(kind, text)))


def each(kind: Kind[Any], text: str, key: Any) -> ColumnElement[bool]:
    """A condition that looks up the one record with this id, so other matches cost nothing.

    Its subqueries each give one value, which leaves a planner no other way to run them.
    """
    own = search.matching(kind.model, text).where(SearchTerm.record_id == key)
    tests = [own.correlate_except(SearchTerm).limit(1).scalar_subquery().is_not(None)]
    for link, parent in kind.searched_through.items():
        table = kind.model.__table__.alias()
        parent_key = select(table.c[link]).where(table.c.id == key).correlate_except(table)
        tests.append(each(parent, text, parent_key.scalar_subquery()))  # type: ignore[arg-type]
    return or_(*tests)


def few(session: Session, kind: Kind[Any], text: str) -> list[int] | None:
    """The ids that match, or None if there are more than a few."""
    ids = _first(session, kind, text, FEW + 1)
    return ids if len(ids) <= FEW else None


def closest(session: Session, kind: Kind[Any], text: str, most: int) -> list[int]:
    """A record's own words come before a parent's, and a whole word before a longer one."""
    return list(dict.fromkeys(_first(session, kind, text, most * _ROWS_PER_RECORD)))[:most]


def _first(session: Session, kind: Kind[Any], text: str, rows: int) -> list[int]:
    """So many by each route. In the index's own order, a query stops when it has enough."""
    ordered = (r.order_by(SearchTerm.term, SearchTerm.record_id) for r in _routes(kind, text))
    return [key for route in ordered for key in session.scalars(route.limit(rows)).all()]


def _routes(kind: Kind[Any], text: str) -> Iterator[Select[int]]:
    """A query for the ids of the kind's own matches, then one for each ancestor's."""
    yield search.matching(kind.model, text)
    for link, parent in kind.searched_through.items():
        for route in _routes(parent, text):
            children = route.join(
                kind.model, getattr(kind.model, link) == route.selected_columns[0]
            )
            yield children.with_only_columns(kind.model.id)
