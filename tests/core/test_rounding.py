import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from uqcore import InputError
from uqcore._core.quantities import format_si, parse_amount, parse_si
from uqcore._core.rounding import chance, plus_minus, rough, rounded_to, si, significant


@pytest.mark.parametrize(
    ("value", "u", "text"),
    [
        (100.02147, 0.000349, "100.02147 ± 0.00035"),
        (50000838.4, 31.66, "50000838 ± 32"),
        (1.23456, 0.0996, "1.23 ± 0.10"),
        (123456.0, 1234.0, "123500 ± 1200"),
        (-0.0001, 0.25, "0.00 ± 0.25"),
        (1.23456e-12, 2.1e-15, "1.2346e-12 ± 2.1e-15"),
        (1.0, 1.2e-12, "1.0000000000000 ± 1.2e-12"),
        (2.5, 0.0, "2.5 ± 0"),
    ],
)
def test_u_has_two_digits_and_the_value_matches(value, u, text):
    assert plus_minus(value, u) == text


@given(st.floats(-1e9, 1e9), st.floats(1e-6, 1e9))
def test_rounding_moves_a_value_by_at_most_a_twentieth_of_u(value, u):
    assert abs(float(rounded_to(value, u)) - value) <= 0.0503 * u + math.ulp(value)
    assert float(significant(u)) == pytest.approx(u, rel=0.05)


def test_an_estimated_probability_never_claims_certainty():
    assert [chance(p) for p in (1, 0.991, 0.97, 0)] == ["above 99 %", "above 99 %", "97 %", "below 1 %"]


def test_prefixes():
    assert [si(999.99e6, "Hz"), si(-2.5e-7, "s"), si(1500, "")] == ["1 GHz", "-250 ns", "1500"]


@given(st.floats(-1e15, 1e15, allow_subnormal=False), st.sampled_from(["", "Hz", "s"]))
def test_a_formatted_quantity_reads_back_exactly(value, unit):
    assert parse_si(format_si(value, unit), "x", unit) == value


@pytest.mark.parametrize("text", ["", "1,5", "5 mhz", "nan", "1e999", "3 parsec"])
def test_unclear_quantities_are_refused(text):
    with pytest.raises(InputError, match="Start"):
        parse_si(text, "Start", "Hz")


def test_amounts_are_relative_only_with_a_per_cent_sign():
    assert [parse_amount(text, "x") for text in ("0.1%", "0.5")] == [(0.001, True), (0.5, False)]


def test_rough_figures_have_no_exponent():
    assert [rough(value) for value in (99.7, 2.0, 0.0123, 1234)] == ["100", "2", "0.012", "1200"]
