"""Tables, and their way out as text, CSV and JSON."""

import csv
import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

_PLAIN_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Table:
    """Named columns of equal length. A cell is a number, a text or None; NaN shows as empty."""

    title: str
    columns: Mapping[str, Sequence[Any] | NDArray[Any]]
    note: str = ""

    @classmethod
    def from_rows(
        cls, title: str, header: Sequence[str], rows: Sequence[Sequence[Any]], note: str = ""
    ) -> "Table":
        return cls(title, {name: [row[i] for row in rows] for i, name in enumerate(header)}, note)

    def __len__(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return zip(*self.columns.values(), strict=True)

    def to_csv(self) -> str:
        """Numbers at full precision; text that a spreadsheet would run as a formula is disarmed."""
        out = io.StringIO()
        writer = csv.writer(out)
        writer.writerow(map(csv_cell, self.columns))
        writer.writerows(map(csv_cell, row) for row in self.rows())
        return out.getvalue()

    def to_text(self) -> str:
        """Aligned columns for a terminal."""
        cells = [list(self.columns), *([cell_text(cell) for cell in row] for row in self.rows())]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        return "\n".join([self.title, *lines, *([self.note] if self.note else [])])


def csv_file(table: Table) -> bytes:
    """With the byte-order mark that lets Excel read ± and Γ."""
    return table.to_csv().encode("utf-8-sig")


def _is_empty(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def cell_text(cell: Any) -> str:
    """A cell for reading: six significant digits, and large values to the unit."""
    if _is_empty(cell):
        return ""
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1e5 <= abs(cell) < 1e15 else f"{cell:.6g}"
    return str(cell)


def csv_cell(cell: Any) -> str:
    if _is_empty(cell):
        return ""
    if not isinstance(cell, str):
        return str(cell)
    is_formula = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    return "'" + cell if is_formula and not _PLAIN_NUMBER.fullmatch(cell) else cell


def jsonable(value: Any) -> Any:
    """Plain JSON values: arrays become lists, complex numbers pairs, NaN and infinity null."""
    if isinstance(value, np.ndarray | np.generic):
        plain = value.dtype.kind in "biu" or (value.dtype.kind == "f" and np.isfinite(value).all())
        return value.tolist() if plain else jsonable(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, complex):
        return jsonable([value.real, value.imag])
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
