"""Find the separator and the decimal mark: those under which most digits belong to numbers."""

import re
from collections import defaultdict
from itertools import islice, pairwise

import numpy as np

from uqcore._core.errors import InputError
from uqcore._core.phrases import quoted
from uqcore.files._grid import NO_WORD, Dialect, Grid, scan
from uqcore.files._numbers import parse_number
from uqcore.files._options import SEPARATORS, ReadOptions, Remarks

_SAMPLE_LINES = 150
_LONGEST_SAMPLE = 1500
_COMMENT = re.compile(r'\s*+"?([#!%*]|//)')
_COMMA_NUMBER = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")
_DOUBTFUL = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?![\d.,])")


def read_grid(
    text: str, data: bytes, options: ReadOptions, remarks: Remarks, workbook: bool
) -> tuple[Grid, Dialect]:
    """Scan `data`, which is `text` in UTF-8, in the dialect that suits it."""
    sample = _sample(text)
    if not sample:
        raise InputError("no table of numbers was found.")
    separator = "\t" if workbook and "\t" in text else options.separator or _declared(text)
    separators = [separator] if separator else _separators(sample, text, options, remarks)
    encoded = "\n".join([*sample, ""]).encode()
    scores = {
        dialect: _score(scan(encoded, dialect), sample, dialect)
        for dialect in (Dialect(s, mark) for s in separators for mark in options.decimal or ".,")
        # Decimal commas between commas need quotes.
        if dialect != Dialect(",", ",") or options.decimal or '"' in sample[0] + sample[-1]
    }
    best = max(scores.values())
    dialect = next(dialect for dialect, score in scores.items() if score >= best - 0.02 * abs(best))
    if dialect.separator == "\t" and not separator and _tabs_only_align(sample):
        return scan(data, Dialect(" ", dialect.decimal)), Dialect(" ", dialect.decimal)
    if dialect.decimal == "." and dialect.separator in ";\t" and not (options.decimal or workbook):
        _check_points(sample, dialect.separator)
    rival = Dialect(dialect.separator, "," if dialect.decimal == "." else ".")
    if "," in text and scores.get(rival, -1) >= 0.98 * scores[dialect]:
        return _settle_decimal(text, data, dialect.separator)
    return scan(data, dialect), dialect


def describe(dialect: Dialect) -> str:
    name = next(name for name, mark in SEPARATORS.items() if mark == dialect.separator)
    return f"separated by {name}s, with decimal {'points' if dialect.decimal == '.' else 'commas'}"


def _declared(text: str) -> str | None:
    line = re.match(r'"?sep=([,;\t|])', text, re.I)
    return line[1] if line else None


def _sample(text: str) -> list[str]:
    """Lines from all over the text, of the kind that holds most of its digits."""
    if len(text) <= 20_000:
        lines = text.split("\n")
    else:
        starts = [text.find("\n", at) + 1 for at in range(0, len(text), len(text) // _SAMPLE_LINES)]
        lines = [text[at : at + _LONGEST_SAMPLE + 1].partition("\n")[0] for at in sorted({0, *starts})]
    kinds: dict[tuple[bool, bool], list[str]] = defaultdict(list)
    for line in lines:
        if len(line) > _LONGEST_SAMPLE:  # cut between numbers
            line = line[: max(line.rfind(mark, 0, _LONGEST_SAMPLE) for mark in ",;\t |")][:_LONGEST_SAMPLE]
        if _digits(line) and not _COMMENT.match(line):
            leading = re.match(r"""[\s,;|"'(]*+[-+]?[.,]?\d""", line) is not None
            kinds[leading, re.search(r"[A-DF-Za-df-z]", line) is None].append(line)

    def weight(kind: tuple[bool, bool]) -> float:
        return len(kinds[kind]) * (1 if kind[0] else 0.02) * (1 if kind[1] else 0.9)

    chosen = kinds[max(kinds, key=weight)] if kinds else []
    return chosen[:: 1 + len(chosen) // _SAMPLE_LINES]


def _digits(text: str) -> int:
    return sum(map(text.count, "0123456789"))


def _separators(sample: list[str], text: str, options: ReadOptions, remarks: Remarks) -> list[str]:
    """The candidates, in the order in which they win a tie."""
    if "," in "".join(sample) and all(_COMMA_NUMBER.fullmatch(line.strip()) for line in sample):
        if options.decimal:
            return ["," if options.decimal == "." else ";"]
        return ["," if _commas_separate([line.strip() for line in sample], text, remarks) else ";"]
    present = [mark for mark in ";,\t|" if any(mark in line for line in sample)]
    if options.decimal == "," and present != [","]:
        present = [mark for mark in present if mark != ","]
    if any(" " in line.strip() or "\t" in line.strip() for line in sample):
        present.append(" ")
    # One column: its header may hold spaces, and quotes may hold a decimal comma.
    return present or ["," if "," in text[:20_000] and options.decimal != "," else ";"]


def _commas_separate(lines: list[str], text: str, remarks: Remarks) -> bool:
    """Are lines such as ``12,5`` two whole numbers, or one with a decimal comma?"""
    head = [line.strip() for line in text[:20_000].split("\n") if line.strip()]
    first = next((i for i, line in enumerate(head) if _COMMA_NUMBER.fullmatch(line)), 0)
    header = head[first - 1] if first else ""
    if any(re.search(r",0\d|^-0,|,.*[eE]", line) for line in lines) and header.count(",") != 1:
        return False
    if header.strip(",").count(",") == 1:
        return True
    if header and "," not in header and any("," not in line for line in lines):
        return False
    left = [float(line.partition(",")[0]) for line in lines]
    grouped = len(lines) < 20 and all(_DOUBTFUL.fullmatch(line.lstrip("+-")) for line in lines)
    if len(left) >= 3 and all(a < b for a, b in pairwise(left)) and not grouped:
        remarks.warnings.append(
            f"Lines such as {quoted(lines[0])} were read as x and y. If they are one number each, "
            "set the decimal mark to comma."
        )
        return True
    if header and "," not in header and not grouped:
        remarks.warnings.append(
            f"Lines such as {quoted(lines[0])} were read as one number each, named {quoted(header)}. "
            "If they are two, set the separator to comma."
        )
        return False
    example = next(line for line in lines if "," in line)
    raise InputError(
        f"{quoted(example)} is ambiguous: two columns, or one number with a decimal comma? "
        "Set the separator or the decimal mark."
    )


def _score(grid: Grid, sample: list[str], dialect: Dialect) -> float:
    """The digits that stand in numbers."""
    score = 0
    for index, line in enumerate(sample):
        if grid.first_word[index] == NO_WORD:
            score += _digits(line)
        else:
            cells = line.split(None if dialect.separator == " " else dialect.separator)
            columns = grid.column[grid.starts[index] : grid.starts[index + 1]]
            score += sum(_digits(cells[column]) for column in columns.tolist() if column < len(cells))
    return score


def _tabs_only_align(sample: list[str]) -> bool:
    """Tabs as padding: every line has as many cells, but not as many tabs."""
    rows = [line.rstrip().split("\t") for line in sample]
    filled = {sum(1 for cell in row if cell.strip()) for row in rows}
    return len(filled) == 1 and len({len(row) for row in rows}) > 1


def _check_points(sample: list[str], separator: str) -> None:
    """``500`` above ``1.000``: no format writes both unless the point sets off thousands."""
    rows = [[cell.strip(' "+-') for cell in line.split(separator)] for line in sample]
    if not all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell) for row in rows for cell in row if "." in cell):
        return
    for column in zip(*rows, strict=False):
        round_thousand = next((cell for cell in column if "." in cell and cell.endswith("0")), None)
        if round_thousand and any(cell.isdigit() and cell != "0" for cell in column):
            raise InputError(
                f"{quoted(round_thousand)} is ambiguous: a decimal point, or a thousands separator? "
                "Set the decimal mark."
            )


def _settle_decimal(text: str, data: bytes, separator: str) -> tuple[Grid, Dialect]:
    """The sample fits both marks, so the whole file decides."""
    dialects = Dialect(separator, "."), Dialect(separator, ",")
    grids = [scan(data, dialect) for dialect in dialects]
    # Rows of the table count, not the settings above it.
    rows = np.flatnonzero((grids[0].first_word == NO_WORD) | (grids[1].first_word == NO_WORD))
    rows = rows[grids[0].fields[rows] > 0]
    point, comma = (int(np.diff(grid.starts)[rows if rows.size else slice(None)].sum()) for grid in grids)
    if point != comma:
        return grids[comma > point], dialects[comma > point]
    if np.array_equal(grids[0].value, grids[1].value, equal_nan=True):
        return grids[0], dialects[0]
    for doubt in islice(_DOUBTFUL.finditer(text), 1000):
        start = text.rfind("\n", 0, doubt.start()) + 1
        if not rows.size or re.match(r'[\s";|]*+[-+]?\d', text[start : start + 200]):
            whole, fraction = (parse_number(doubt[0], mark) for mark in ".,")
            line = text.count("\n", 0, start) + 1
            raise InputError(
                f"{quoted(doubt[0])} on line {line} is ambiguous: {fraction:g} with a decimal comma, "
                f"or {whole:g} with a thousands separator? Set the decimal mark."
            )
    return grids[0], dialects[0]
