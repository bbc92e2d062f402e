"""One bar's curve: its numbers, its peak, and a thinned copy to draw."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from compliance.readers.errors import ReadError
from compliance.readers.numbers import to_float
from compliance.readers.tensile.enquiry import Enquiry
from compliance.readers.tensile.facts import place
from compliance.readers.tensile.headings import AXES, LOADS, Heading, Role
from compliance.readers.tensile.layout import Block, is_statistic
from compliance.readers.tensile.results import BarCurve
from compliance.readers.tensile.units import Unit
from compliance.readers.tensile.vocabulary import is_blank

Floats = NDArray[np.float64]

_BUCKETS = 200
_SHORTEST = 5
_LARGEST = 1e15


def column_values(block: Block, column: int, enquiry: Enquiry, *, strict: bool) -> Floats:
    """A column's numbers, NaN where it has none. If `strict`, an unreadable cell is refused."""
    cells = [row.cell(column) for row in block.rows]
    name = block.headings[column].name
    mark = enquiry.mark(cells, f"the column “{name}”")
    values = np.array([to_float(cell, mark) for cell in cells], dtype=float)
    values[np.abs(values) > _LARGEST] = np.nan
    for index in np.flatnonzero(np.isnan(values)) if strict else ():
        if not is_blank(cells[index]):
            where = place(block.rows[index].number, block.sheet)
            raise ReadError(f"“{cells[index][:40]}” under “{name}” in {where} is not a number.")
    return values


@dataclass(frozen=True)
class Run:
    """The channels of one curve, by role, and the file's row for each sample."""

    headings: dict[Role, Heading]
    values: dict[Role, Floats]
    rows: NDArray[np.int64]
    sheet: str
    cut_short: bool = False

    @classmethod
    def read(cls, block: Block, columns: list[int], enquiry: Enquiry) -> "Run | None":
        rows = [row for row in block.rows if row.cells[0][:1].isdigit() or _is_sample(row.cells)]
        block = replace(block, rows=rows)
        headings, values = {}, {}
        for column in sorted(columns, key=lambda column: not block.headings[column].named):
            heading = block.headings[column]
            if heading.role in (*LOADS, *AXES) and heading.role not in headings:
                found = column_values(block, column, enquiry, strict=heading.role in LOADS)
                if np.nan_to_num(found).any():
                    headings[heading.role], values[heading.role] = heading, found
        loads = [values[role] for role in LOADS if role in values]
        if not loads:
            return None
        numbers = np.array([row.number for row in rows])
        cut_short = len(rows) > 1 and len(rows[-1].cells) < len(rows[-2].cells)
        run = cls(headings, values, numbers, block.sheet, cut_short)
        return run.part(np.logical_or.reduce(~np.isnan(loads)))

    def part(self, which: slice | NDArray[np.bool_]) -> "Run":
        values = {role: values[which] for role, values in self.values.items()}
        return replace(self, values=values, rows=self.rows[which])

    @property
    def channels(self) -> dict[Role, Unit | None]:
        return {role: heading.unit for role, heading in self.headings.items()}

    @property
    def load_role(self) -> Role:
        """The channel to draw and to find the peak in: stress, if the machine gives it."""
        if Role.STRESS in self.headings and (
            self.headings[Role.STRESS].named or Role.FORCE not in self.headings
        ):
            return Role.STRESS
        return Role.FORCE

    @property
    def load(self) -> Floats:
        return np.nan_to_num(self.values[self.load_role])

    def negated(self) -> "Run":
        return replace(self, values={r: -v if r in LOADS else v for r, v in self.values.items()})

    def joined(self, later: "Run") -> "Run":
        values = {role: np.append(self.values[role], later.values[role]) for role in self.values}
        return replace(later, values=values, rows=np.append(self.rows, later.rows))

    def goes_on_in(self, later: "Run") -> bool:
        """Whether a table under a repeated header is more of this curve, and not a new bar."""
        if (self.channels, self.sheet) != (later.channels, later.sheet):
            return False
        before, after = np.abs(self.load), np.abs(later.load)
        peak = max(before.max(), after.max())
        if Role.TIME not in self.values:
            unloaded = before[-1] < 0.2 * before.max() and after.max() > 0.2 * peak
            return not unloaded and bool(abs(after[0] - before[-1]) <= 0.1 * peak)
        # A clock may run on from one bar to the next, but a broken bar takes no more load.
        reloaded = before.max() > 0.3 * peak and after[0] < 0.1 * peak < 0.3 * peak < after.max()
        return bool(later.values[Role.TIME][0] >= self.values[Role.TIME][-1]) and not reloaded

    def spike(self) -> int | None:
        """The highest sample, if it stands alone far above a curve that is smooth around it."""
        load = self.load
        top = int(load.argmax())
        if len(load) < 10 or top == 0:
            return None
        lead_in = np.abs(np.diff(load[max(0, top - 10) : top]))
        neighbours = max(load[top - 1], load[top + 1] if top + 1 < len(load) else 0)
        usual_step = lead_in.max() if len(lead_in) else load[2] - load[0]
        return top if load[top] - neighbours > max(0.02 * load[top], 4 * usual_step) else None

    def thinned(self, load: Floats, y_label: str) -> BarCurve:
        """The lowest and highest sample of each stretch, so that no peak or drop is lost."""
        axis = next((r for r in AXES if r in self.values and self._is_usable_axis(r)), None)
        x = self.values[axis] if axis else np.arange(1.0, len(load) + 1)
        peak = int(load.argmax())
        keep = {0, peak, len(load) - 1}
        for start, end in pairwise(np.linspace(0, len(load), _BUCKETS + 1).astype(int)):
            if end > start:
                keep |= {start + load[start:end].argmin(), start + load[start:end].argmax()}
        kept = sorted(keep)
        return BarCurve(
            x=tuple(x[kept].tolist()),
            y=tuple(load[kept].tolist()),
            x_label=_axis_label(self.headings[axis]) if axis else "Sample",
            y_label=y_label,
            peak=kept.index(peak),
        )

    def _is_usable_axis(self, role: Role) -> bool:
        """An extensometer that was never fitted, or was taken off early, draws a scribble."""
        values = self.values[role]
        if np.isnan(values).any():
            return False
        rise = values[: int(self.load.argmax()) + 1]
        span = np.ptp(values)
        return bool(span > 0 and rise[-1] - rise[0] >= 0.5 * np.abs(np.diff(rise)).sum() > 0)


def _is_sample(cells: tuple[str, ...]) -> bool:
    return len(cells[0]) < 3 or not is_statistic(cells[0])


def _axis_label(heading: Heading) -> str:
    return f"{heading.name} ({heading.unit.symbol})" if heading.unit else heading.name


def split_where_time_restarts(run: Run) -> list[Run]:
    """Curves that follow each other with no header between them."""
    clock = run.values.get(Role.TIME)
    if clock is None or np.isnan(clock).any():
        return [run]
    load = np.abs(run.load)
    near_start = clock[1:] <= clock.min() + 0.05 * np.ptp(clock)
    restarts = (np.diff(clock) < -0.2 * np.ptp(clock)) & near_start & (load[1:] < load.max() / 4)
    # One wild time is a damaged row, not the end of a long test.
    restarts[1:] &= np.diff(clock)[:-1] < 0.5 * np.ptp(clock)
    edges = [0]
    for index in np.flatnonzero(restarts) + 1:
        if index - edges[-1] >= _SHORTEST and len(clock) - index >= _SHORTEST:
            edges.append(int(index))
    return [run.part(slice(start, end)) for start, end in pairwise([*edges, len(clock)])]
