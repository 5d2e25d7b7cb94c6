import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.mismatch.plain import EXPANDED, GAMMAS, MAGNITUDES, by_quadrature, talk
from uqcore import Cancelled, InputError
from uqcore.mismatch import MismatchSpec, Reflection, correction, figures, run

NAMES = ("dut", "std", "source")
QUICK = {"sampler": "sobol", "trials": 2**15}


@pytest.fixture(scope="module")
def result():
    return run(talk())


def printed(figure):
    """Equal once rounded to the digits that `figure` shows."""
    return approx(float(figure), abs=0.5 * 10.0 ** -len(figure.partition(".")[2]))


def unknown(size, expanded=0.0):
    return Reflection(magnitude=size, angle=None, expanded=expanded)


def test_23_ghz_correction_and_scalar_formulas(result):
    assert result.correction == printed("1.01758")
    assert 100 * result.scalar.worst_case / math.sqrt(3) == printed("0.4287")
    assert 100 * result.scalar.rss / math.sqrt(3) == printed("0.2361")
    assert 100 * result.scalar.rss_per_sensor / math.sqrt(3) == printed("0.3108")


@pytest.mark.parametrize(
    ("points", "expected"), [(125, ("0.3981", "0.2815", "0.2876")), (729, ("0.4033", "0.2852", "0.3034"))]
)
def test_23_ghz_bounds(result, points, expected):
    each = result.bounds[points]
    half = (each.max - each.min) / 2
    assert [100 * half / math.sqrt(3), 100 * half / math.sqrt(6), 100 * each.sigma] == [
        *map(printed, expected)
    ]


def test_2197_points_against_a_plain_loop(result):
    circles = [
        [gamma, *(gamma + u * np.exp(1j * np.radians(30 * step)) for step in range(12))]
        for gamma, u in zip(GAMMAS, EXPANDED, strict=True)
    ]
    values = [abs((1 - d * e) / (1 - s * e)) ** 2 for d in circles[0] for s in circles[1] for e in circles[2]]
    each = result.bounds[2197]
    assert (each.min, each.max, each.sigma) == approx((min(values), max(values), np.std(values)))
    assert np.abs(each.constellation) == approx(values)


def test_23_ghz_monte_carlo_and_first_order(result):
    # 0.2267 and the interval are themselves from 10⁶ trials; each gets three of its standard errors.
    assert 100 * result.u == approx(0.2267, abs=3 * 0.2267 / math.sqrt(2e6))
    assert result.monte_carlo.correction.interval == approx((1.01333, 1.02221), abs=2.5e-5)
    assert 100 * result.first_order.u == printed("0.2260")
    assert not result.first_order.check.valid
    assert result.headline() == "Mismatch correction 1.0176 with u = 0.0023"
    assert "1.7 % too low" in " ".join(result.summary())
    assert not result.warnings


def test_sobol_gives_u_to_a_thousandth_for_every_seed():
    _, exact = by_quadrature()
    errors = [run(talk(sampler="sobol", trials=2**14, seed=seed)).u / exact - 1 for seed in range(100)]
    assert np.abs(errors).max() < 1e-3
    assert len(set(errors)) == 100


@pytest.mark.parametrize("sampler", ["random", "stratified", "sobol"])
@pytest.mark.parametrize(
    "change",
    [{}, {"shape": "disc"}, {"shape": "ring"}, {"shape": "polar", "expanded_angle": 12}, {"angle": None}],
    ids=str,
)
def test_every_meaning_of_u_against_quadrature(sampler, change):
    gammas = {name: gamma.replace(**change) for name, gamma in talk().gammas.items()}
    spec = talk(sampler=sampler, trials=2**17, **gammas)
    found, (mean, u) = run(spec), by_quadrature(spec)
    assert found.monte_carlo.correction.mean == approx(mean, abs=4 * u / 2**8.5)
    assert found.u == approx(u, rel=4 / 2**9)
    assert math.hypot(*found.contributions.values()) == approx(u, rel=0.01)


def test_unknown_phases_agree_with_the_closed_form():
    dut, std, source = MAGNITUDES
    found = run(MismatchSpec(dut=unknown(dut), std=unknown(std), source=unknown(source), **QUICK))
    a, b = (dut * source) ** 2, (std * source) ** 2
    mean, mean_square = (1 + a) / (1 - b), (1 + 4 * a + a * a) * (1 + b) / (1 - b) ** 3
    classic = math.sqrt(2 * (a + b))
    assert found.correction == 1
    assert found.u == approx(math.sqrt(mean_square - mean**2), rel=1e-3)
    assert found.first_order.u == approx(classic)
    assert found.u_without_phase == approx(math.sqrt(mean_square - mean**2))
    assert found.scalar.worst_case == approx(2 * source * (dut + std))


def test_one_unknown_term_is_u_shaped():
    found = run(MismatchSpec(dut=unknown(0.2), std=unknown(0), source=unknown(0.1), **QUICK))
    swing = 2 * 0.02 * math.sin(0.95 * math.pi / 2)
    assert found.monte_carlo.correction.interval == approx((1.0004 - swing, 1.0004 + swing), abs=2e-5)
    assert not found.first_order.check.valid


@pytest.mark.parametrize("names", [["dut"], ["std"], ["source"], ["dut", "std"], ["std", "source"]], ids=str)
def test_some_phases_unknown(names):
    spec = talk(**{name: talk().gammas[name].replace(angle=None) for name in names}, **QUICK)
    found, (mean, u) = run(spec), by_quadrature(spec)
    assert (found.u, found.first_order.u) == (approx(u, rel=2e-3), approx(u, rel=0.02))
    assert found.correction == approx(mean, abs=u / 50)
    assert found.bounds[2197].min < found.monte_carlo.correction.interval[0]
    assert found.monte_carlo.correction.interval[1] < found.correction + found.scalar.worst_case


def test_the_shared_source_match_cancels_between_equal_sensors():
    sensor = Reflection(magnitude=0.2, angle=40, expanded=0)
    for source in (talk().source, unknown(0.1)):
        found = run(MismatchSpec(dut=sensor, std=sensor, source=source, **QUICK))
        assert (found.correction, found.u, found.first_order.u) == (1, 0, 0)


def test_what_phase_gains_is_what_the_other_run_gives(result):
    blind = run(talk(**{name: gamma.replace(angle=None) for name, gamma in talk().gammas.items()}, **QUICK))
    assert result.u_without_phase == approx(blind.u, rel=2e-3)
    turned = [
        talk(dut=talk().dut.replace(angle=dut), std=talk().std.replace(angle=std))
        for dut in (0, 120, 240)
        for std in (0, 180)
    ]
    assert blind.u_with_phase == approx(
        np.sqrt(np.mean([by_quadrature(s)[1] ** 2 for s in turned])), rel=2e-3
    )


@pytest.mark.parametrize(
    ("text", "magnitude", "angle"),
    [
        ("0.141@-99.3", 0.141, -99.3),
        (" 0.141 ∠ −99.3° ", 0.141, -99.3),
        ("-0.03+0.04j", 0.05, 126.869898),
        ("0.03 - 0.04i", 0.05, -53.130102),
        ("1e-2j", 0.01, 90),
        ("0.12j", 0.12, 90),
        ("VSWR 1.5", 0.2, None),
        ("vswr:1.5@30", 0.2, 30),
        ("rl=20", 0.1, None),
        ("-20dB@10", 0.1, 10),
        ("0.141", 0.141, None),
    ],
)
def test_notations(text, magnitude, angle):
    gamma = Reflection.parse(text, 0.01)
    assert (gamma.magnitude, gamma.angle) == approx((magnitude, angle))


@pytest.mark.parametrize(
    ("text", "expanded", "cause"),
    [
        ("1.2@0", 0.01, "between 0 and 1, not at 1.2"),
        ("0.1@0", -0.01, "U of Γ lies between"),
        ("0.1@0", 1.4, "plain ratio"),
        ("0.1@0", math.nan, "finite"),
        ("vswr:0.9", 0, "1 or more"),
        ("rl:-17", 0, "return loss is positive"),
        ("0,141@3", 0, "cannot read"),
        ("0.1 41@3", 0, "cannot read"),
        ("1e999@3", 0, "finite"),
    ],
)
def test_bad_reflections(text, expanded, cause):
    with pytest.raises(InputError, match=cause):
        Reflection.parse(text, expanded)


def test_the_pole_is_refused():
    with pytest.raises(InputError, match="can reach 1"):
        talk(std=unknown(1), source=unknown(0.99, 0.01))


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"trials": 1000}, "only a rough u"),
        ({"trials": 2**13, "probability": 0.8, "sampler": "random"}, "within the noise"),
        ({"dut": Reflection.parse("0.14@0", 0.25), **QUICK}, "not per cent"),
        ({"dut": Reflection.parse("0.99@0", 0.02), **QUICK}, "reaches past"),
        ({"dut": Reflection.parse("0.3@68", 0.001, "polar", 170), **QUICK}, "far from linear"),
    ],
)
def test_doubtful_results_say_so(settings, warning):
    assert warning in " ".join(run(talk(**settings)).warnings)


def test_progress_can_cancel():
    def stop(share, message):
        raise Cancelled

    with pytest.raises(Cancelled):
        run(talk(trials=10**9), stop)


sizes = st.floats(0, 0.6) | st.just(0.0)
known = st.builds(
    Reflection,
    magnitude=sizes,
    angle=st.floats(-360, 360),
    expanded=st.floats(0, 0.1),
    shape=st.sampled_from(["normal", "disc", "ring", "polar"]),
)
reflections = known | st.builds(unknown, sizes, st.floats(0, 0.1))


@given(reflections, reflections, reflections)
def test_any_case_is_consistent_and_can_be_shown(dut, std, source):
    found = run(MismatchSpec(dut=dut, std=std, source=source, sampler="sobol", trials=256))
    assert found.correction * correction(std.estimate, dut.estimate, source.estimate) == approx(1)
    assert (
        found.scalar.rss <= found.scalar.rss_per_sensor * (1 + 1e-12) <= found.scalar.worst_case * (1 + 1e-11)
    )
    assert all(b.min - 1e-12 <= found.correction <= b.max + 1e-12 for b in found.bounds.values())
    texts = [
        found.headline(),
        *found.summary(),
        *found.method(),
        *(t.to_text() for t in found.tables().values()),
    ]
    assert "nan" not in " ".join(texts) and max(map(len, texts[:2])) < 250


def test_figures_show_the_regions_and_survive_exact_inputs(result):
    traces = {trace.name: trace for trace in figures(result)["smith"].data if trace.mode == "lines"}
    edge = traces["Γ_Std"].x + 1j * traces["Γ_Std"].y
    assert np.abs(edge - GAMMAS[1]) == approx(0.020)
    exact = run(talk(**dict.fromkeys(NAMES, unknown(0)), **QUICK))
    assert figures(exact).keys() == figures(result).keys()


def test_u_without_phase_holds_for_large_reflections():
    found = run(MismatchSpec(dut=unknown(0.7), std=unknown(0.8), source=unknown(0.7), **QUICK))
    assert found.u_without_phase == approx(found.u, rel=0.01)


def test_trials_that_centre_away_from_the_correction_are_reported():
    wide = Reflection(magnitude=0.141, angle=68.3, expanded=0.001, shape="polar", expanded_angle=180)
    assert any("The trials centre on" in warning for warning in run(talk(dut=wide, **QUICK)).warnings)
    assert not any("centre" in warning for warning in run(talk(**QUICK)).warnings)
