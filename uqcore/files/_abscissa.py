"""Which column is x, which columns belong to it, and what x is where the file has none."""

from dataclasses import dataclass, replace

import numpy as np

from uqcore._core.phrases import quoted
from uqcore._core.rounding import si
from uqcore.files import _units
from uqcore.files._columns import Column
from uqcore.files._labels import Label, parse_label
from uqcore.files._options import ReadOptions, Remarks, choose
from uqcore.files._settings import Settings
from uqcore.files._sweeps import Floats, restarts

_AXIS_NAMES = {"Hz": "Frequency", "s": "Time"}
_LEAST_LIKELY_HZ = 1e5


@dataclass(frozen=True)
class Group:
    """An x and the columns drawn over it."""

    x: Column
    ys: list[Column]


def groups_of(
    columns: list[Column], settings: Settings, options: ReadOptions, remarks: Remarks
) -> list[Group]:
    wanted = options.x_column
    if wanted and wanted.lower() == "none":
        return [Group(_row_count(columns), columns)]
    x = _chosen(wanted, columns) if wanted else _guess(columns, settings, remarks)
    if x is None:
        return [Group(_made_up(columns, settings, remarks), columns)]
    others = [column for column in columns if column is not x]
    counts = x.label.names_index or not x.label.text or x.label.text.lower() in ("x", "x-axis")
    if counts and not x.label.unit and _is_index(x) and (timed := _stepped(x, settings, remarks)):
        return [Group(timed, others)]
    xs = [x, *_repeats(x, columns)]
    trailing = xs[-1] is columns[-1]  # each x follows its trace
    groups = [Group(_with_unit(column, columns, settings, options, remarks), []) for column in xs]
    for column in (column for column in others if column not in xs):
        passed = sum(axis.number < column.number for axis in xs)
        groups[passed if trailing else max(passed - 1, 0)].ys.append(column)
    return groups


def is_constant(values: Floats) -> bool:
    finite = _finite(values)
    return bool((finite == finite[:1]).all())


def _finite(values: Floats) -> Floats:
    finite = np.isfinite(values)
    return values if finite.all() else values[finite]


def _chosen(wanted: str, columns: list[Column]) -> Column:
    named = [column for column in columns if column.label.name.casefold() == wanted.casefold()]
    if named and not any(column.title == wanted for column in columns):
        return named[0]
    return columns[choose(wanted, (column.title for column in columns), "column")]


def _is_index(column: Column) -> bool:
    values = _finite(column.values)
    return bool(values.size > 1 and values[0] % 1 == 0 and (values[1:] == values[:-1] + 1).all())


def _is_swept(values: Floats) -> bool:
    """Does it run one way, in one sweep or in several?"""
    values = _finite(values)
    rises, falls = np.count_nonzero(values[1:] > values[:-1]), np.count_nonzero(values[1:] < values[:-1])
    forward, back = max(rises, falls), min(rises, falls)
    if not forward or 2 * forward < values.size - 1 - back:
        return False
    return bool(back <= forward // 10 or (back < 0.9 * forward and restarts(values)))


def _is_even(values: Floats) -> bool:
    """Equal steps or equal ratios, as a sweep has and a measured level has not."""
    values = _finite(values)[:1000]
    if values.size < 4:
        return False
    scales = [values, np.log(values)] if (values > 0).all() else [values]
    return any(
        steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.02, atol=0) for steps in map(np.diff, scales)
    )


def _ends_at_stop(column: Column, settings: Settings) -> str | None:
    """The unit in which the column ends at the stop value of the settings, if there is one."""
    stop, values = settings.quantity("stop"), _finite(column.values)
    if stop is None or not stop[0] or not values.size:
        return None
    for prefix in ("", "k", "M", "G") if stop[1] == "Hz" else ("",):
        if np.isclose(values[-1] * 10.0 ** _units.POWERS[prefix], stop[0], rtol=1e-6, atol=0):
            in_hz = not stop[1] and stop[0] >= _LEAST_LIKELY_HZ and settings.stops_at_frequency()
            return "Hz" if in_hz else prefix + stop[1]
    return None


def _steps_by_interval(column: Column, settings: Settings) -> str:
    """The unit of the sample interval in the settings, if that is the column's step."""
    step, values = settings.quantity("step"), _finite(column.values)
    if step is None or values.size < 2:
        return ""
    return step[1] if np.isclose(np.ptp(values) / (values.size - 1), step[0], rtol=1e-3, atol=0) else ""


def _guess(columns: list[Column], settings: Settings, remarks: Remarks) -> Column | None:
    if len(columns) == 1:
        return None
    if columns[0].values.size == 1:
        return next((column for column in columns if column.label.dimension), columns[0])
    varying = [column for column in columns if not is_constant(column.values)]
    named = [column for column in varying if column.label.dimension]
    lead = varying[0] if varying else columns[0]
    if swept := next((column for column in named if _is_swept(column.values)), None):
        # "Temperature (°C), Frequency (Hz)" is a drift, not a spectrum.
        is_result = (
            lead is not swept and lead.label.unit and _is_even(lead.values) and not _is_even(swept.values)
        )
        return lead if is_result and not _units.is_decibel(lead.label.unit) else swept
    if named and (named[0] is lead or _is_stepped(named[0].values)):
        return named[0]
    if lead.label.names_axis and not _is_stepped(lead.values):
        return lead
    candidates = (c for c in varying[:8] if not c.label.names_samples and _is_swept(c.values))
    return _unnamed_guess(lead, list(candidates), columns, settings, remarks) or next(iter(named), None)


def _unnamed_guess(
    lead: Column, swept: list[Column], columns: list[Column], settings: Settings, remarks: Remarks
) -> Column | None:
    for column in swept:
        in_hz_or_s = _units.axis_unit(column.label.unit)[0] in _AXIS_NAMES
        if (in_hz_or_s and (lead not in swept or not _is_even(lead.values))) or _ends_at_stop(
            column, settings
        ):
            return column
    second = swept[1] if len(swept) > 1 and swept[1].number == lead.number + 1 else None
    if lead in swept:
        if second and _is_index(lead) and len(columns) > 2 and _is_counter(lead, second):
            return second
        if second and not lead.label.text and _is_falling_level(lead.values, second.values):
            return _taken_for_evenness(second, remarks)
        _doubt_order(lead, second, remarks)
        return lead
    values = _finite(lead.values)
    stepped = _is_stepped(values)
    if not swept and not lead.label.names_samples:
        nested = stepped and (lead.label.names_axis or _is_stepped(values, evenly=True))
        return lead if nested or _is_even(np.sort(values)) else None
    for column in swept:
        if column.label.names_axis or stepped or _is_even(np.unique(column.values)):
            return column if column.label.text or stepped else _taken_for_evenness(column, remarks)
    return None


def _is_falling_level(first: Floats, second: Floats) -> bool:
    first = _finite(first)
    return bool(first[0] > first[-1]) and not _is_even(first[::-1]) and _is_even(second)


def _taken_for_evenness(column: Column, remarks: Remarks) -> Column:
    remarks.warnings.append(
        f"{column.title} was taken as x, because it rises evenly and the first column does not."
    )
    return column


def _is_counter(lead: Column, second: Column) -> bool:
    return lead.label.names_index or (not lead.label.text and bool(second.label.text))


def _is_stepped(values: Floats, *, evenly: bool = False) -> bool:
    """Does it stay at each value for several rows, as the outer variable of a nested sweep does?"""
    changes = np.flatnonzero(values[1:] != values[:-1]) + 1
    lengths = np.diff(np.r_[0, changes, values.size])
    if not changes.size or lengths[:-1].min() < 2 or (evenly and np.ptp(lengths) > 0):
        return False
    return bool(np.ptp(lengths) == 0 or np.unique(values).size == lengths.size)


def _doubt_order(lead: Column, second: Column | None, remarks: Remarks) -> None:
    """Only its order makes this column x, so say so wherever that changes or drops something."""
    if lead.label.text:
        return
    values = _finite(lead.values)
    if (values[1:] < values[:-1]).any():
        remarks.warnings.append(
            f"{lead.title} has no name and does not simply ascend, but was taken as x. "
            "If it holds samples, set the x column to none."
        )
    unlike_sweep = not _is_even(values) or (_is_index(lead) and values[0] in (0, 1))
    if second and values.size >= 5 and unlike_sweep and _is_even(second.values):
        remarks.warnings.append(f"{lead.title} was taken as x, but {second.title} looks like a sweep too.")


def _repeats(x: Column, columns: list[Column]) -> list[Column]:
    """Later columns that are x again, each for traces of its own."""
    found = [x]
    trails = x.number == 2 and len(columns) % 2 == 0 and columns[-1].label.name == x.label.name
    for column in columns[x.number :]:
        if column.number - found[-1].number < 2 or (column is columns[-1] and not trails):
            continue
        if x.label.text or column.label.text:
            alike = column.label.name == x.label.name or (
                x.label.names_axis and column.label.names_axis and x.label.dimension == column.label.dimension
            )
            same_unit = _units.axis_unit(x.label.unit)[0] == _units.axis_unit(column.label.unit)[0]
            alike |= (
                bool(column.label.dimension) and column.position > columns[column.number - 2].position + 1
            )
            again = (alike or (same_unit and x.label.unit in _AXIS_NAMES)) and _is_swept(column.values)
            again |= not column.label.text and _coincide(x.values, column.values)
        else:
            again = _coincide(x.values, column.values) or (len(columns) % 2 == 0 and _like_grid(x, column))
        if again:
            found.append(column)
    return found[1:]


def _coincide(first: Floats, second: Floats) -> bool:
    both = np.isfinite(first) & np.isfinite(second)
    return both.sum() > 1 and bool((first[both] == second[both]).all())


def _like_grid(x: Column, column: Column) -> bool:
    """Another even sweep over much the same range, of another length."""
    first, second = _finite(x.values), _finite(column.values)
    if column.number % 2 == 0 or first.size == second.size or not _is_even(second):
        return False
    return bool(second[0] < first.max() and first.min() < second[-1])


def _with_unit(
    x: Column, columns: list[Column], settings: Settings, options: ReadOptions, remarks: Remarks
) -> Column:
    """x with the unit that the user, its label, the settings or its name give it, in that order."""
    label = x.label if x.label.text or x.label.unit else parse_label(settings.text("x label", x.position))
    unit = options.x_unit or label.unit
    if not unit:
        unit = settings.text("x unit", x.position)
        if label.dimension and _units.axis_unit(unit)[0] != label.dimension:
            unit = ""
    unit = unit or _ends_at_stop(x, settings) or _steps_by_interval(x, settings)
    if not unit and label.dimension != "s" and (unit := settings.mentioned_frequency_unit()):
        remarks.warnings.append(f"x was taken to be in {unit}, which a line above the table mentions.")
    if not unit and (unit := label.dimension):
        from_spice = any(
            column.label.names_spice_vector or "(v(" in column.title.lower() for column in columns
        )
        low = unit == "Hz" and np.max(_finite(x.values), initial=0) < _LEAST_LIKELY_HZ and not from_spice
        (remarks.warnings if low else remarks.notes).append(
            f"{quoted(label.text)} has no unit and was taken to be in {unit}. If it is not, set the x unit."
        )
    usual = _AXIS_NAMES.get(_units.axis_unit(unit)[0])
    name = label.name if label.dimension or label.unit or not usual else usual
    return replace(x, label=Label(label.text, name or usual or "x", unit))


def _row_count(columns: list[Column]) -> Column:
    return Column(Label("", "Sample", ""), np.arange(columns[0].values.size, dtype=float), -1)


def _made_up(columns: list[Column], settings: Settings, remarks: Remarks) -> Column:
    """x for a table that has none: from the settings, or else the count of rows."""
    count = _row_count(columns)
    if stepped := _stepped(count, settings, remarks):
        return stepped
    start, stop = settings.quantity("start"), settings.quantity("stop")
    if start and stop and start[0] < stop[0] and start[1] == stop[1]:
        unit = start[1] or settings.text("x unit")
        remarks.warnings.append(
            f"There is no x column. The points were spread evenly from {si(*start)} to {si(*stop)}, "
            "the start and stop in the settings; that is wrong for a logarithmic sweep."
        )
        values = np.linspace(start[0], stop[0], count.values.size)
        return Column(Label("", _AXIS_NAMES.get(unit, "x"), unit), values, -1)
    if len(columns) > 1:
        remarks.warnings.append(
            "No column runs in order like an x axis, so all are traces over the row number. "
            "If one is x, choose it as the x column."
        )
    else:
        remarks.notes.append("There is no x column: x counts the rows from 0.")
    return count


def _stepped(index: Column, settings: Settings, remarks: Remarks) -> Column | None:
    """start + index × step, where the settings give a step or a sample rate."""
    step, rate = settings.quantity("step"), settings.quantity("rate")
    if step is None and rate and rate[0] > 0 and rate[1] in ("", "Hz"):
        step = 1 / rate[0], "s"
    if step is None or not 0 < step[0] < np.inf:
        return None
    start = settings.quantity("start") or (0.0, "")
    unit = step[1] or start[1] or settings.text("x unit")
    if not unit and step[0] > 10:
        remarks.warnings.append(
            f"The step of {step[0]:g} has no unit and was taken to be in s. For a spectrum, set the x unit."
        )
    unit = unit or "s"
    first = start[0] if start[1] in ("", unit) else 0.0
    remarks.notes.append(f"x is {first:g} + {step[0]:g} × the sample number, in {unit}, from the settings.")
    return Column(Label("", _AXIS_NAMES.get(unit, "x"), unit), first + index.values * step[0], -1)
