"""Synthetic files whose units stand in the settings, rightly or wrongly."""

import numpy as np
import pytest

from uqcore.files import ReadOptions, SourceFile, read

N = np.arange(1, 25)
Y = np.round(-30 + 11 * np.sin(2.1 * N), 3)


def rows(template, step=1.0):
    lines = (template.format(x=n * step, y=y, pol="HVV"[n % 3]) for n, y in zip(N, Y, strict=True))
    return "\n".join(lines) + "\n"


def parse(text, **options):
    return read(SourceFile(name="synthetic.csv", data=text.encode()), ReadOptions(**options))


@pytest.mark.parametrize(
    ("head", "row", "unit"),
    [
        ("% Length unit:   mm\n% x      V (V)\n", "{x}   {y}", "mm"),
        ("% Length unit,µm\n% X,Y,Z,normE (V/m)\n", "0,2,{x},{y}", "um"),
        ("% Length unit:   mm\n% x (cm)      V (V)\n", "{x}   {y}", "cm"),
        ("% Length unit:   mm\n% ratio      V (V)\n", "{x}   {y}", ""),
        ("% Length unit:   mm\n% freq      V (V)\n", "{x}   {y}", "Hz"),
    ],
)
def test_the_length_unit_is_for_coordinates_only(head, row, unit):
    trace = parse(head + rows(row)).trace()
    assert (trace.x_unit, trace.x.tolist(), trace.y.tolist()) == (unit, N.tolist(), Y.tolist())


@pytest.mark.parametrize(
    ("settings", "written", "seconds", "warned"),
    [
        ("Sample Interval,5e-07,s", 5e-7, 5e-7, True),
        ("Sample Interval,5e-07", 5e-7, 5e-7, True),
        ("Sample Rate,2MSa/s", 5e-7, 5e-7, True),
        ("Sample Interval,0.001\nSample Rate,1 kHz", 1e-3, 1e-3, True),
        ("Sample Rate,2000000", 5e-4, 5e-7, True),  # written in ms
        ("Sample Interval,5e-07,s", 0.5, 5e-7, False),
        ("Sample Interval,0.5", 0.5, 5e-7, False),
        ("Sample Rate,2", 0.5, 5e-7, False),  # in MHz
        ("Sample Rate,2MSa/s", 5, 5e-6, False),  # every tenth sample
        ("Sample Rate,2MSa/s", 500, 5e-4, True),  # every thousandth, or ns
        ("Sample Interval,0.001", 1e-3, 1e-9, True),  # either
        ("Model,none", 5e-7, 5e-13, True),
    ],
)
def test_a_unit_of_time_is_checked_against_the_sample_interval(settings, written, seconds, warned):
    data = parse(f"{settings}\nHorizontal Units,us\nSource,CH1\n" + rows("{x:.8e},{y}", written))
    np.testing.assert_allclose(data.trace().x, N * seconds, rtol=1e-12)
    assert ["set the x unit" in warning for warning in data.warnings] == [True] * warned


def test_a_made_up_time_is_checked_too():
    data = parse("Sample Interval,5e-07\nHorizontal Units,us\nCH1\n" + rows("{y}"))
    np.testing.assert_allclose(data.trace().x, (N - 1) * 5e-7, rtol=1e-12)
    assert "taken to be in s" in data.warnings[0]


def test_the_unit_of_a_header_is_only_doubted_and_that_of_the_user_is_not():
    text = "Sample Rate,2MSa/s\nTime (us),CH1\n" + rows("{x:.8e},{y}", 5e-7)
    doubted, chosen = parse(text), parse(text, x_unit="ms")
    assert (doubted.trace().x[0], len(doubted.warnings)) == (pytest.approx(5e-13, rel=1e-12, abs=0), 1)
    assert (chosen.trace().x[0], chosen.warnings) == (pytest.approx(5e-10, rel=1e-12, abs=0), ())


@pytest.mark.parametrize("pol", ["H", "V", "{pol}"])
@pytest.mark.parametrize("attributes", [1, 20])
def test_keyed_names_over_an_empty_comment_column(pol, attributes):
    head = "Name=\tFrequency\tPeak\tPolarization\tAzimuth\tComment\nUnit=\tMHz\tdBµV/m\t\tdeg\t\n"
    head += "Width=\t90\t90\t90\t90\t90\n" * attributes + "\n[TableValues]\n"
    data = parse(head + rows("{x}\t{y}\t" + pol + "\t{x}\t"))
    assert [(trace.name, trace.y_unit) for trace in data.traces] == [("Peak", "dBuV/m"), ("Azimuth", "deg")]
    assert (data.trace().x.tolist(), data.trace().y.tolist()) == ((N * 1e6).tolist(), Y.tolist())


@pytest.mark.parametrize(
    ("names", "cell", "unit"),
    [("Level;Pol", "V", ""), ("Level (mV);Pol.", "{pol}", "mV"), ("Level;Einheit", "V", "V")],
)
def test_vertical_is_not_volts(names, cell, unit):
    trace = parse(f"Frequency (MHz);{names}\n" + rows("{x};{y};" + cell)).trace()
    assert (trace.y_unit, trace.y.tolist()) == (unit, Y.tolist())
