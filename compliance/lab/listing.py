"""Lists with filters, search and paging.

Pages are cut by id and never counted, so the last costs what the first does.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Any, Generic, TypeVar

from sqlalchemy import ColumnElement, CompoundSelect, Numeric, Select, cast, select, union_all
from sqlalchemy.orm import QueryableAttribute, Session

from compliance.lab import fields, search
from compliance.lab.kind import Kind
from compliance.store.models import Record

R = TypeVar("R", bound=Record)
T = TypeVar("T")
MAX_LIMIT = 500


class PagingSchema(fields.Schema):
    limit = fields.Whole("Limit", "Items on a page.", high=MAX_LIMIT, default=50)
    after = fields.Whole("After", "The id of the last item already seen.", low=0)
    order = fields.Choice("Order", {"oldest": "oldest", "newest": "newest"}, default="oldest")


@dataclass(frozen=True)
class Page(Generic[T]):
    items: Sequence[T]
    next_after: int | None
    """The `after` that gives the next page, if there is one."""


@cache
def _filter_schema(
    schema: fields.Schema, model: type[Record], extra: tuple[tuple[str, Any], ...]
) -> fields.Schema:
    filters: dict[str, Any] = {"q": fields.Text("Search", "The start of any word.")}
    for name, field in (schema.fields | dict(extra)).items():
        plain = type(field) not in (fields.Field, fields.TextList, fields.Moment)
        if (
            plain
            and isinstance(field, fields.Field)
            and (name == "void" or name in model.__table__.c)
        ):
            filters[name] = field.as_filter()
    return type("Filters", (PagingSchema,), filters)()  # type: ignore[no-any-return]


def filter_schema(kind: Kind[R]) -> fields.Schema:
    """Paging, search, and one filter for each plain field. Anything else is refused."""
    return _filter_schema(kind.schema, kind.model, tuple(kind.filters.items()))


def selection(kind: Kind[R], filters: Mapping[str, Any]) -> Select[R]:
    """The records that pass these filters, as read by `filter_schema`."""
    query = select(kind.model)
    for name, value in filters.items():
        if value is not None and name not in PagingSchema._declared_fields:
            query = query.where(_condition(kind, name, value))
    return query


def page(session: Session, kind: Kind[R], query: Mapping[str, Any]) -> Page[R]:
    filters = filter_schema(kind).read(query)
    return paged(session, selection(kind, filters), kind.model.id, filters)


def paged(
    session: Session, query: Select[T], key: QueryableAttribute[int], paging: Mapping[str, Any]
) -> Page[T]:
    """One page of any query, by the values of a `PagingSchema`."""
    newest, after, limit = paging["order"] == "newest", paging.get("after"), paging["limit"]
    if after is not None:
        query = query.where(key < after if newest else key > after)
    rows = session.scalars(query.order_by(key.desc() if newest else key).limit(limit + 1)).all()
    return Page(rows[:limit], getattr(rows[limit - 1], key.key) if len(rows) > limit else None)


def _condition(kind: Kind[R], name: str, value: Any) -> ColumnElement[bool]:
    columns = kind.model.__table__.c
    if name == "q":
        return kind.model.id.in_(_found(kind, value))
    if name == "void":
        return columns.void_reason.is_not(None) if value else columns.void_reason.is_(None)
    if f"{name}_key" in columns:
        return columns[f"{name}_key"] == search.key_of(value)
    if isinstance(value, Decimal):
        return cast(columns[name], Numeric) == cast(f"{value:f}", Numeric)
    return columns[name] == value  # type: ignore[no-any-return]


def _found(kind: Kind[Any], text: str) -> Select[int] | CompoundSelect[int]:
    through = [
        select(kind.model.id).where(getattr(kind.model, link).in_(_found(parent, text)))
        for link, parent in kind.searched_through.items()
    ]
    own = search.matching(kind.model, text)
    return union_all(own, *through) if through else own
