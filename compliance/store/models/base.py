"""What the models share.

There are no ORM relationships: every query is written out, so none is made by accident.
"""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Any, ClassVar

from sqlalchemy import CheckConstraint, Index, MetaData, Text, text
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

from compliance.store.types import ExactDecimal, Id, JsonText, UtcDateTime, now

# Column marks. A derived column is worked out from other records and is not logged; a secret or
# bulky one is logged as its hash.
DERIVED = {"log": "never"}
HASHED = {"log": "hash"}

Json = dict[str, Any]


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        int: Id,
        str: Text,
        Decimal: ExactDecimal,
        datetime: UtcDateTime,
        Json: JsonText,
        list[str]: JsonText,
    }


class Record(Base):
    """A row whose every change is logged. `version` counts the changes that people made."""

    __abstract__ = True
    searched: ClassVar[tuple[str, ...]] = ()
    """The columns that the search box looks in."""

    id: Mapped[int] = mapped_column(primary_key=True, sort_order=-3)
    version: Mapped[int] = mapped_column(default=1, sort_order=-2)
    created_at: Mapped[datetime] = mapped_column(default=now, sort_order=-1)

    @classmethod
    def resource(cls) -> str:
        """The name of the collection in URLs and in the log."""
        return str(cls.__tablename__).replace("_", "-")

    @property
    def title(self) -> str:
        return f"No. {self.id}"

    def evidence_for(self) -> tuple[str, int] | None:
        """The part, wheel, instrument or calibration whose evaluations this record can alter."""
        return None


class Typed:
    typed: Mapped[Json] = mapped_column(default=dict)
    """Field -> what was typed, where that differs from the stored value."""


class Voidable:
    """A record that is never deleted: it is voided, with a reason."""

    void_reason: Mapped[str | None]

    @property
    def void(self) -> bool:
        return self.void_reason is not None


def positive(*columns: str) -> list[CheckConstraint]:
    return [CheckConstraint(f"CAST({c} AS NUMERIC) > 0", name=f"{c}_positive") for c in columns]


def one_of(column: str, values: Iterable[str]) -> CheckConstraint:
    listed = ", ".join(f"'{value}'" for value in values)
    return CheckConstraint(f"{column} IN ({listed})", name=f"{column}_known")


def partial_index(name: str, *columns: str, where: str, unique: bool = False) -> Index:
    return Index(
        name, *columns, unique=unique, sqlite_where=text(where), postgresql_where=text(where)
    )
