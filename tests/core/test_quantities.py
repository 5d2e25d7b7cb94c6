import pytest
from hypothesis import given
from hypothesis import strategies as st

from uqcore import InputError
from uqcore._core.quantities import parse_plain, with_points


@pytest.mark.parametrize(
    ("text", "value"),
    [("0,5", 0.5), ("-9,5", -9.5), ("0,125", 0.125), ("1,2345", 1.2345), ("2,5e-3", 0.0025), (" −5 % ", -5)],
)
def test_either_decimal_mark_is_read(text, value):
    assert parse_plain(text, "U", "%") == value


@pytest.mark.parametrize(
    "text", ["1,000", "-12,345 %", "1,000.5", "1.000,5", "1,000,000", "1, 2", "5 dB", "", "nan"]
)
def test_what_could_be_two_numbers_or_none_is_refused(text):
    with pytest.raises(InputError, match=r"^U: "):
        parse_plain(text, "U", "%")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_number_reads_back(value):
    assert parse_plain(repr(value), "x") == value


@pytest.mark.parametrize(
    ("text", "pointed"),
    [
        ("0,998 1,001; 1,002", "0.998 1.001; 1.002"),
        ("1,001 1,002", "1,001 1,002"),
        ("1,2,3", "1,2,3"),
        ("1.5,2.5, 3", "1.5,2.5, 3"),
    ],
)
def test_in_a_list_only_plain_decimal_commas_become_points(text, pointed):
    assert with_points(text) == pointed
