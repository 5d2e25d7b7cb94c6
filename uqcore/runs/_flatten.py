"""Nested specs and results as named leaves, for listing and comparing."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from uqcore._core.records import SourceFile, Spec, fields_of
from uqcore._core.tables import Table

NAMES_NOTE = (
    "Under their names in the Python library. Unless a name gives a unit, ratios are plain "
    "(0.001 is 0.1 %), frequencies are in Hz and angles in degrees."
)
_LISTED_VALUES = 12


def leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Pairs such as ``("noise.amount", 0.001)``. Files, arrays and long lists of numbers stay whole."""
    if isinstance(value, BaseModel) and not isinstance(value, SourceFile):
        value = fields_of(value)
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from leaves(item, f"{path}.{key}" if path else str(key))
    elif isinstance(value, tuple | list):
        if len(value) > _LISTED_VALUES and all(isinstance(item, int | float) for item in value):
            yield path, np.array(value)
            return
        for index, item in enumerate(value, 1):
            name = item.get("name") if isinstance(item, Mapping) else getattr(item, "name", None)
            yield from leaves(
                item, f"{path}[{index}{f': {name[:40]}' if isinstance(name, str) and name else ''}]"
            )
    else:
        yield path, value


def describe(value: Any) -> str:
    """A leaf as text, at full precision; what is too long to list is given by its checksum."""
    if isinstance(value, SourceFile):
        return f"{value.name}, {len(value.data):,} bytes, SHA-256 {value.sha256}"
    if isinstance(value, np.ndarray):
        if value.size <= _LISTED_VALUES:
            return ", ".join(map(str, value.ravel().tolist()))
        return f"{value.size:,} values, SHA-256 {hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    return "" if value is None else str(value)


def files_of(spec: Spec) -> list[SourceFile]:
    return [value for _, value in leaves(spec) if isinstance(value, SourceFile)]


def inputs_table(spec: Spec) -> Table:
    rows = [(path, text) for path, value in leaves(spec) if (text := describe(value))]
    return Table.from_rows("Inputs", ("Input", "Value"), rows, NAMES_NOTE)
