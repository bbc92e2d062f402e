"""The records of a kind that a search text finds: by their own words, or by a parent's."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import ColumnElement, Select, or_, select, union_all
from sqlalchemy.orm import Session

from compliance.lab import search
from compliance.lab.kind import Kind
from compliance.store.models import SearchTerm

FEW = 400
# A record can match by several of its words, so more rows are read than records are wanted.
_ROWS_PER_RECORD = 8


def every(kind: Kind[Any], text: str) -> ColumnElement[bool]:
    """A condition that reads all the matches from the index."""
    return kind.model.id.in_(union_all(*_routes(kind, text)))


def few(session: Session, kind: Kind[Any], text: str) -> list[int] | None:
    """The ids that match, or None if there are more than a few."""
    ids = list(session.scalars(union_all(*_routes(kind, text)).limit(FEW + 1)))
    return ids if len(ids) <= FEW else None


def among(kind: Kind[Any], text: str, candidates: Select[int]) -> Select[int]:
    """The candidates that match. Each is looked up in turn, so other matches cost nothing."""
    key = candidates.subquery().c.id
    tests = (route.where(route.selected_columns[0] == key) for route in _routes(kind, text))
    return select(key).where(or_(*(test.correlate(key.table).exists() for test in tests)))


def closest(session: Session, kind: Kind[Any], text: str, most: int) -> list[int]:
    """A record's own words come before a parent's, and a whole word before a longer one."""
    ids: list[int] = []
    for route in _routes(kind, text):
        in_index_order = route.order_by(SearchTerm.term, SearchTerm.record_id)
        ids += session.scalars(in_index_order.limit(most * _ROWS_PER_RECORD))
    return list(dict.fromkeys(ids))[:most]


def _routes(kind: Kind[Any], text: str) -> Iterator[Select[int]]:
    """A query for the ids of the kind's own matches, then one for each ancestor's."""
    yield search.matching(kind.model, text)
    for link, parent in kind.searched_through.items():
        for route in _routes(parent, text):
            children = route.join(
                kind.model, getattr(kind.model, link) == route.selected_columns[0]
            )
            yield children.with_only_columns(kind.model.id)
