"""Times of day, and clocks that stall, jump or run backwards."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from compliance.readers.errors import ReadError

Floats = NDArray[np.float64]

DAY_S = 86_400
_CLOCK = re.compile(
    r"(?<![\d:])(?:(\d{1,3}):)?(\d{1,2}):(\d\d)(?:[.,:](\d+))?(?![\d:])\s*(?:([ap])\.?m)?",
    re.IGNORECASE | re.ASCII,
)
_MOST_BACKWARDS = 0.2


def seconds(cell: str) -> float:
    """A time such as `14:05:09.25` or `05:09.2`, or NaN. A date beside it is not needed."""
    found = _CLOCK.search(cell[:60])
    if not found or int(found[3]) > 60:
        return math.nan
    hours = int(found[1] or 0)
    if found[5]:
        hours = hours % 12 + 12 * (found[5] in "pP")
    return 3600 * hours + 60 * int(found[2]) + float(f"{found[3]}.{found[4] or 0}")


def lacks_seconds(cell: str) -> bool:
    """Whether the cell is like `14:05`, which may be hours and minutes or minutes and seconds."""
    found = _CLOCK.search(cell[:60])
    return bool(found and not found[1] and not found[4])


def seconds_of_all(cells: NDArray[np.bytes_]) -> Floats:
    """As `seconds`, at array speed where every cell is laid out like the first."""
    letters = np.ascontiguousarray(cells).view(np.uint8).reshape(len(cells), -1)
    figures = letters - np.uint8(ord("0"))
    is_figure = figures < 10
    found = _CLOCK.search(cells[0].decode("latin-1"))
    if not found or found[5] or not np.where(is_figure[0], is_figure, letters == letters[0]).all():
        return np.array([seconds(cell.decode("latin-1")) for cell in cells])
    total = np.zeros(len(cells))
    for group, last_figure_s in ((1, 3600), (2, 60), (3, 1), (4, 10.0 ** -len(found[4] or ""))):
        for power, position in enumerate(reversed(range(*found.span(group)))):
            total += figures[:, position] * (last_figure_s * 10.0**power)
    return total


def unwrapped(time_s: Floats) -> Floats:
    """Carry a time of day past midnight, and one of minutes and seconds past the hour."""
    period = 3600 if time_s.max() < 3600 else DAY_S
    turns = np.diff(time_s, prepend=time_s[0]) / period
    carried: Floats = np.cumsum(np.where(np.abs(turns) > 0.9, np.sign(turns), 0))
    return time_s - period * carried


def runs_backwards(time_s: Floats) -> bool:
    steps = np.diff(time_s[:: max(1, len(time_s) // 1000)])
    return bool((steps < 0).sum() > (steps > 0).sum())


def steadied(time_s: Floats) -> tuple[Floats, int]:
    """Times that start at 0 and always rise, and how often the clock stepped back.

    The order of the rows is believed before the clock: sorting a log whose clock was reset
    would shuffle two parts of the run together.
    """
    steps = np.diff(time_s)
    back = np.flatnonzero(steps < 0)
    forward = np.count_nonzero(steps > 0)
    if forward < 2:
        raise ReadError("The times do not advance. Export the log with its seconds.")
    if len(back) > max(2, _MOST_BACKWARDS * forward):
        raise ReadError("The rows are not in order of time. Export the log as it was recorded.")
    if forward == len(steps):
        return time_s - time_s[0], 0
    usual = float(np.median(steps[steps > 0]))
    # One wrong stamp makes two wrong steps, which cancel.
    for i in back[:10_000]:
        other = max((j for j in (i - 1, i + 1) if 0 <= j < len(steps)), key=steps.__getitem__)
        if steps[other] > max(-steps[i], 1.5 * usual):
            steps[i] = steps[other] = (steps[i] + steps[other]) / 2
    steps[steps < 0] = usual
    # Rows that share a stamp, as under a clock of whole seconds, are spread up to the next.
    ticks = np.concatenate([[0], np.flatnonzero(steps) + 1])
    at_ticks = np.concatenate([[0], np.cumsum(steps[steps > 0])])
    rows = np.arange(len(time_s))
    spread = np.interp(rows, np.append(ticks, len(rows)), np.append(at_ticks, at_ticks[-1] + usual))
    return spread, len(back)
