import io

import numpy as np
import openpyxl
import pytest
from pytest import approx

from tests.mismatch import laboratory
from tests.mismatch.plain import talk
from uqcore import InputError, SourceFile, TooLargeError
from uqcore._core.paths import DATA_FOLDER
from uqcore.files import read_network
from uqcore.mismatch import (
    Calibration,
    Reading,
    SweepSpec,
    SweptReflection,
    equivalent_source,
    figures,
    run,
    sweep,
)

GRID = np.arange(1, 201) / 10
ROW = {
    "Frequency (GHz)": "23",
    "CF Std": "0.8",
    "U CF Std": "0.012",
    "M DUT (mW)": "0.1",
    "M Ref DUT (mW)": "1",
    "M Std (mW)": "0.1",
    "M Ref Std (mW)": "1",
    "|Gamma DUT|": "0.141",
    "Angle DUT (deg)": "-99.3",
    "U Gamma DUT": "0.014",
    "|Gamma Std|": "0.034",
    "Angle Std (deg)": "31.4",
    "U Gamma Std": "0.020",
    "|Gamma Eq2|": "0.053",
    "Angle Eq2 (deg)": "-68.3",
    "U Gamma Eq2": "0.011",
}


def file(name, text):
    return SourceFile(name=name, data=text.encode())


def swept_row(without=(), added=None, more="", **settings):
    row = {name: cell for name, cell in ROW.items() if name not in without} | (added or {})
    text = f"{','.join(row)}\n{','.join(row.values())}\n{more}"
    return sweep(SweepSpec(table=file("table.csv", text), **{"trials": 2**14} | settings))


def measured(name, parameters, grid=GRID, impedance=50, **more):
    return SweptReflection(
        file=file(name, laboratory.touchstone(grid, parameters, impedance)), expanded=0.01, **more
    )


def from_files(frequencies=(1, 7.5, 20), **changes):
    fields = {
        "table": file("table.csv", laboratory.table(frequencies, with_gammas=False)),
        "dut": measured("dut.s1p", laboratory.gamma_dut),
        "std": measured("std.s1p", laboratory.gamma_std),
        "source": measured("splitter.s3p", laboratory.splitter),
    }
    return sweep(SweepSpec(**fields | {"trials": 2**14} | changes))


def test_the_real_splitter_at_10_ghz(real_files):
    path = real_files / "touchstone" / "minicircuits_ep2c_splitter.S3P"
    network = read_network(path)
    (gamma,) = equivalent_source(network)[network.frequency == 10e9]
    expected = (approx(0.26390, abs=5e-6), approx(94.745, abs=5e-4))
    assert (abs(gamma), np.angle(gamma, deg=True)) == expected
    found = from_files([10], source=SweptReflection(file=SourceFile.from_path(path), expanded=0.01))
    assert (found.magnitudes["source"][0], found.angles["source"][0]) == expected


def test_the_true_factor_of_a_simulated_bench_is_recovered():
    frequencies = np.array([0.1, 3.33, 9.87, 15.05, 20])
    tabled = sweep(SweepSpec(table=file("table.csv", laboratory.table(frequencies, repeats=3))))
    for found in (tabled, from_files(frequencies)):
        assert found.frequency == approx(1e9 * frequencies)
        assert found.value == approx(laboratory.cf_dut(frequencies), abs=2e-5)
        assert np.abs(found.value / found.correction - laboratory.cf_dut(frequencies)).max() > 5e-3


def test_the_splitters_ports_can_be_chosen():
    order = np.ix_([2, 0, 1], [2, 0, 1])
    renumbered = measured("splitter.s3p", lambda f: laboratory.splitter(f)[order])
    assert from_files(source=renumbered, splitter_ports=(2, 3, 1)).value == approx(from_files().value)
    assert "Check the splitter and its ports" in " ".join(from_files(source=renumbered).warnings)


def test_a_row_is_the_study_of_one_frequency():
    values = {"dut": (0.1, 0.1003, 0.0999), "reference_dut": (1, 1, 1), "std": (0.1,), "reference_std": (1,)}
    readings = {name: Reading(values=each, unit="mW", expanded=0.001) for name, each in values.items()}
    one = run(talk(calibration=Calibration(cf_std=0.8, cf_std_expanded=0.012, **readings), sampler="sobol"))
    found = swept_row(more="23,,,0.1003,1\n,,,0.0999,1\n", reading_expanded=0.001, trials=2**17)
    assert (found.value[0], found.u[0]) == approx((one.cf.value, one.cf.u), rel=1e-4)
    assert found.k[0] == approx(one.cf.k, rel=0.009)  # three standard errors of a quantile of 2¹⁷ trials
    assert {name: u[0] for name, u in found.budget.items()} == approx(one.cf.budget, rel=1e-3)
    assert found.u_correction[0] == approx(one.u, rel=1e-3)


def test_a_frequency_does_not_depend_on_the_others():
    lines = laboratory.table(GRID[:150], with_gammas=False).splitlines(keepends=True)
    many, few = (
        from_files(table=file("table.csv", "".join(part))) for part in (lines, [lines[1], lines[-1]])
    )
    assert (many.value[-1], many.u[-1], many.k_monte_carlo[-1]) == (
        few.value[0],
        few.u[0],
        few.k_monte_carlo[0],
    )


DUT = ("|Gamma DUT|", "Angle DUT (deg)")
CERTIFICATE = ("CF Std", "U CF Std")


@pytest.mark.parametrize(
    ("without", "added"),
    [
        (["Frequency (GHz)"], {"freq_MHz": "23000"}),
        (["Frequency (GHz)"], {"f": "23 GHz"}),
        (["Frequency (GHz)"], {"Frequency / Hz": "2.3E+10"}),
        (CERTIFICATE, {"CF_Std (%)": "80", "U(CF_Std) (%)": "1.2"}),
        (CERTIFICATE, {"CF Std": "80%", "U CF Std": "1.2 %"}),
        (CERTIFICATE, {"Cal factor Std [%]": "80", "Relative U CF Std [%]": "1.5"}),
        (["U CF Std"], {"U CF Std (%)": "1.5"}),
        (["U CF Std"], {"u CF Std (k=1)": "0.006"}),
        (["U CF Std"], {"uncertainty of CF": "0.018", "k": "3"}),
        (["M DUT (mW)"], {"M_DUT (dBm)": "-10"}),
        (["M Ref DUT (mW)"], {"M_Ref(DUT) [W]": "1e-3"}),
        (["M Std (mW)"], {"PStd (µW)": "100"}),
        (["M DUT (mW)"], {"DUT 1 (uW)": "100", "DUT 2 (uW)": "100", "DUT 3 (uW)": ""}),
        (DUT, {"Re Γ_DUT": "-0.02278614", "Im Γ_DUT": "-0.13914666"}),
        (DUT, {"VSWR DUT": "1.32828871", "Phase DUT (rad)": "-1.73311195"}),
        (DUT, {"Return loss DUT (dB)": "17.0156177", "DUT (°)": "260.7"}),
        (DUT, {"S11 DUT (dB)": "-17.0156177", "S11 DUT (deg)": "-99.3"}),
        (["U Gamma DUT"], {"u_gamma_dut (k=1)": "0.007"}),
        (["U Gamma Eq2"], {"U source": "0.011"}),
    ],
    ids=str,
)
def test_other_ways_to_write_the_same_row(without, added):
    found, plain = swept_row(without, added), swept_row()
    assert (found.frequency[0], found.value[0], found.u[0]) == approx((23e9, plain.value[0], plain.u[0]))
    assert "not used" not in " ".join(found.warnings)


def test_units_from_settings_a_row_of_units_and_a_workbook():
    plain = swept_row().value[0]
    bare = swept_row(
        ["Frequency (GHz)", "M DUT (mW)"],
        {"Frequency": "23e3", "DUT": "-10"},
        frequency_unit="MHz",
        power_unit="dBm",
    )
    assert (bare.frequency[0], bare.value[0]) == approx((23e9, plain))
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append([name.partition(" (")[0] for name in ROW])
    book.active.append([name.partition(" (")[2].rstrip(")") for name in ROW])
    book.active.append(list(map(float, ROW.values())))
    book.save(data)
    assert sweep(SweepSpec(table=SourceFile(name="table.xlsx", data=data.getvalue()))).value[0] == approx(
        plain
    )


def test_further_columns_enter_the_budget():
    found = swept_row(
        added={"U M DUT (%)": "0.2", "U M Ref Std (dB)": "0.01", "U other (%)": "0.3", "U angle DUT": "9"}
    )
    relative = {name: u[0] / found.value[0] for name, u in found.budget.items()}
    assert [relative[name] for name in ("dut", "reference_std", "std", "other")] == approx(
        [0.001, 0.0011526, 0, 0.0015], rel=1e-4
    )
    polar = talk().dut.replace(shape="polar", expanded_angle=9)
    assert found.u_correction[0] == approx(run(talk(dut=polar, sampler="sobol", trials=2**14)).u)


@pytest.mark.parametrize(
    ("without", "added", "more", "cause"),
    [
        (["Frequency (GHz)"], {"Frequency": "23"}, "", "unit is missing"),
        (["Frequency (GHz)"], {}, "", "no column is named like 'Frequency"),
        ([], {"Frequency (GHz)": "23e9"}, "", "not a frequency"),
        ([], {"Frequency (GHz)": "23 MHz"}, "", "not in GHz"),
        (["M DUT (mW)"], {"M DUT": "0.1"}, "", "unit is missing"),
        (["M Std (mW)"], {}, "", "no column is named like 'M_Std"),
        ([], {"M Std (mW)": "0"}, "", "line 2: column 'M Std .mW.': a reading of 0 mW"),
        ([], {"M Std (mW)": "n/a"}, "", "not a number"),
        ([], {"CF Std": "80"}, "", "not 80"),
        ([], {"U CF Std": "1.2"}, "", "per cent or a plain ratio"),
        ([], {"U CF Std": ""}, "", "U CF Std is missing"),
        (["CF Std"], {"CF Std (%)": "80"}, "", "has no unit"),
        (["CF Std"], {"CF Std (dB)": "-0.1"}, "", "cannot be in dB"),
        (["U CF Std"], {"u(CF Std)": "0.006"}, "", "standard or an expanded"),
        (["U Gamma DUT"], {"Uncertainty Gamma DUT": "0.01"}, "", "standard or an expanded"),
        (["U Gamma DUT"], {"U Gamma DUT (%)": "1.4"}, "", "cannot be in %"),
        (["U Gamma DUT"], {}, "", "Γ_DUT: its U is missing"),
        ([], {"U M DUT": "0.1"}, "", "unit is missing"),
        ([], {"U Gamma Std": "-0.02"}, "", "cannot be negative"),
        ([], {"|Gamma Eq2|": "1.05"}, "", "Γ_Eq2: .Γ. lies between 0 and 1"),
        ([], {"VSWR DUT": "1.3"}, "", "in one form"),
        ([], {"Gamma DUT": "0.1"}, "", "hold the same thing"),
        ([], {}, "23,0.81,0.012,0.1,1,0.1,1\n", "differs from line 2"),
        ([], {}, "#REF!,0.8,0.012,0.1,1,0.1,1\n", "#REF!"),
        ([], {}, "23,,,,1\n", "M_DUT is missing beside"),
    ],
    ids=str,
)
def test_bad_tables(without, added, more, cause):
    with pytest.raises(InputError, match=cause):
        swept_row(without, added, more)


def test_what_is_left_out_or_assumed_is_reported():
    assert "'Angel DUT'" in swept_row(["Angle DUT (deg)"], {"Angel DUT": "-99.3"}).warnings[0]
    assert "percentage points" in swept_row(CERTIFICATE, {"CF (%)": "80", "U CF (%)": "1.2"}).warnings[0]
    assert "replaces its column" in swept_row(dut=SweptReflection(expanded=0.01)).warnings[0]
    blank = swept_row(added={"Angle Eq2 (deg)": ""})
    assert (
        blank.correction[0] == 1 and "no phase for Γ_Eq2" in blank.tables()["certificate"].columns["Check"][0]
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"frequencies": [1, 21, 22]}, "100 MHz to 20 GHz; 21 GHz and 1 more are outside"),
        ({"frequencies": [0.05]}, "50 MHz is outside"),
        ({"std": measured("std.s1p", laboratory.gamma_std, impedance=75)}, "std.s1p 75 Ω"),
        (
            {"source": measured("a.s2p", lambda f: laboratory.splitter(f)[:2, :2])},
            "a.s2p: this is a two-port",
        ),
        ({"source": measured("a.s3p", lambda f: 0.1 * np.eye(3))}, "no signal passes"),
        ({"dut": measured("a.s2p", lambda f: 0.1 * np.eye(2))}, "which port"),
        ({"dut": measured("a.s1p", lambda f: 1.1)}, "above 1"),
        ({"splitter_ports": (1, 2, 4)}, "from 1 to 3"),
        ({"splitter_ports": (1, 2, 2)}, "three different ports"),
        ({"table": None, "dut": SweptReflection()}, "needs a table"),
    ],
)
def test_bad_files(changes, cause):
    with pytest.raises(InputError, match=cause):
        from_files(**changes)


def test_a_file_without_phase_is_doubted():
    found = from_files(dut=measured("scalar.s1p", lambda f: abs(laboratory.gamma_dut(f))))
    assert "Every angle of Γ_DUT" in found.warnings[0]


def test_too_much_work_is_refused():
    grid = np.linspace(1, 20, 1500)
    with pytest.raises(TooLargeError, match="at most 333,333 trials"):
        from_files(table=None, dut=measured("dut.s1p", laboratory.gamma_dut, grid), trials=1_000_000)


def test_interpolation_is_linear_in_real_and_imaginary_parts():
    ends = {1: 0.1 * np.exp(1j * np.radians(170)), 3: 0.1 * np.exp(-1j * np.radians(170))}
    found = from_files([2], dut=measured("dut.s1p", ends.get, [1, 3]))
    assert (found.magnitudes["dut"][0], abs(found.angles["dut"][0])) == approx(
        (0.1 * np.cos(np.radians(10)), 180), rel=1e-5
    )


@pytest.mark.parametrize("grid", [np.arange(1, 21), [5, 6]], ids=["many points", "two points"])
def test_a_coarse_grid_is_flagged_between_its_points_only(grid):
    found = from_files([5, 5.5], dut=measured("dut.s1p", lambda f: laboratory.turning(0.1, f, 0.2), grid))
    assert ["coarse grid for Γ_DUT" in remark for remark in found.remarks] == [False, True]
    assert any(warning.startswith("At 5.5 GHz: Γ_DUT turns so fast") for warning in found.warnings)
    assert "coarse" not in " ".join(from_files([5, 5.55]).remarks)


def test_a_long_splitter_on_a_coarse_grid_is_still_right():
    """Its transmissions turn by 144° a step, but Γ_Eq2, which is formed first, hardly moves."""

    def delayed(f):
        line = np.diag([laboratory.turning(1, f, 0.6), 1, 1])
        return line @ laboratory.splitter(f) @ line

    found = from_files([7.25], source=measured("long.s3p", delayed, np.arange(1, 40) / 2))
    assert found.value[0] == approx(laboratory.cf_dut(7.25), abs=2e-5)


def test_files_alone_give_the_correction_where_they_overlap():
    two_port = measured("std.s2p", lambda f: np.diag([0.9, laboratory.gamma_std(f)]), GRID[9:50], port=2)
    found = from_files(table=None, std=two_port)
    assert not found.calibrated and found.frequency[[0, -1]] == approx([1e9, 5e9])
    assert found.value[0] == approx(from_files([1]).correction[0])
    assert "Left out 159" in found.warnings[0]
    assert found.headline().startswith("Correction") and "factor" in figures(found)


def test_certificate_table_is_rounded_as_a_certificate():
    found = swept_row(added={"Frequency (GHz)": "23.0000125"}, reading_expanded=0.001)
    assert list(found.tables()["certificate"].rows()) == [
        ("23.0000125", "0.814", "0.0064", "2.00", "0.013", "1.6")
    ]


def test_the_example_files_are_what_the_bench_gives_and_the_template_runs():
    for name, text in laboratory.example_files().items():
        assert (DATA_FOLDER / "mismatch" / name).read_text() == text
    found = sweep(SweepSpec(table=SourceFile.from_path(DATA_FOLDER / "mismatch" / "template.csv")))
    assert found.correction[0] == approx(1.01758, abs=5e-6) and not found.warnings


def test_megahertz_under_a_heading_of_gigahertz_are_doubted():
    assert "above 1.1 THz" in " ".join(swept_row(added={"Frequency (GHz)": "10000"}).warnings)
    assert "THz" not in " ".join(swept_row(added={"Frequency (GHz)": "750"}).warnings)
