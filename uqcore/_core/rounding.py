"""Figures as a certificate states them: u to two digits, the value to match (GUM 7.2.6)."""

import math
from decimal import ROUND_HALF_EVEN, Context, Decimal

_WIDE = Context(prec=700, rounding=ROUND_HALF_EVEN)
_PREFIXES = dict(zip(range(-15, 15, 3), [*"fpnµm", "", *"kMGT"], strict=True))


def last_place(u: float, digits: int = 2) -> int:
    """The power of ten of the last digit of `u`, once rounded to `digits` significant digits."""
    rounded = Context(prec=digits, rounding=ROUND_HALF_EVEN).create_decimal(repr(float(u)))
    return rounded.adjusted() - digits + 1


def rounded_to(value: float, u: float, digits: int = 2) -> str:
    """`value` to the decimal place that its uncertainty `u` justifies."""
    if not (math.isfinite(value) and math.isfinite(u) and u > 0):
        return f"{value:.12g}"
    place = last_place(u, digits)
    number = _WIDE.quantize(Decimal(repr(float(value))), Decimal(1).scaleb(place))
    if number.is_zero():
        number = abs(number)
    if -10 <= place <= 6 or (place < 0 and abs(value) >= 0.001):
        return f"{number:f}"
    return "0" if number.is_zero() else f"{number:e}"


def significant(value: float, digits: int = 2) -> str:
    """`value` to `digits` significant digits, with trailing zeros kept."""
    return rounded_to(value, abs(value), digits)


def rough(value: float, digits: int = 2) -> str:
    """For a sentence: no trailing zeros, and 100 rather than 1e+02."""
    return f"{float(f'{value:.{digits}g}'):g}"


def plus_minus(value: float, u: float, unit: str = "", digits: int = 2) -> str:
    """``(1.234 ± 0.054) mg``, or without brackets when there is no unit."""
    text = f"{rounded_to(value, u, digits)} ± {significant(u, digits)}"
    return f"({text}) {unit}" if unit else text


def span(ends: tuple[float, float], u: float) -> str:
    """``1.084 to 1.384``."""
    return " to ".join(rounded_to(end, u) for end in ends)


def percent(probability: float) -> str:
    """A stated probability, as it was given: 0.9545 is ``95.45 %``."""
    return f"{100 * probability:.10g} %"


def chance(probability: float) -> str:
    """An estimated probability in words that never claim certainty."""
    if probability > 0.99:
        return "above 99 %"
    return "below 1 %" if probability < 0.01 else f"{100 * probability:.0f} %"


def si(value: float, unit: str, digits: int = 4) -> str:
    """``75.35 GHz``. Without a unit, no prefix is used."""
    value = float(f"{value:.{digits}g}")
    if not unit or value == 0 or not math.isfinite(value):
        return f"{value:.{digits}g} {unit}".strip()
    power = min(max(3 * math.floor(math.log10(abs(value)) / 3), -15), 12)
    return f"{value / 10.0**power:.{max(digits, 3)}g} {_PREFIXES[power]}{unit}"
