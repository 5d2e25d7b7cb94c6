"""One model against a measurement."""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from uqcore._core.rounding import rough
from uqcore._core.study import Progress, portion
from uqcore.fsv._align import Component, align
from uqcore.fsv._bands import DC, LO, Bands
from uqcore.fsv._first_order import U_TOLERANCE, FirstOrder, first_order
from uqcore.fsv._measures import Curve, Measures, blended, compare
from uqcore.fsv._monte_carlo import MonteCarlo, monte_carlo
from uqcore.fsv._noise import RECOMMENDED_TRIALS, Curves, NoisyCurve, noisy_curves, trials_for
from uqcore.fsv._published import sensitivity
from uqcore.fsv._result import Compared, FsvResult, Totals
from uqcore.fsv._scale import cumulative_counts, grade_and_spread
from uqcore.fsv._spec import Convention, FsvSpec

NO_NOISE = "The noise is 0 at every point, so no uncertainty was evaluated."


def run(spec: FsvSpec, progress: Progress | None = None) -> FsvResult:
    """The verdict, and its uncertainty unless the spec has ``trials=0`` and ``first_order=False``."""
    aligned = align(spec, [spec.model])
    curves = noisy_curves(spec, aligned)
    nominal, breaks = _nominal(curves, spec.convention)
    warnings = [*aligned.warnings, *_about_bands(breaks, aligned.grid.x.size)]
    sampled = linear = None
    if spec.trials != 0 or spec.first_order:
        if all(curve.exact for pair in curves for curve in pair):
            warnings.append(NO_NOISE)
        else:
            sampled, linear = _uncertainty(spec, curves, nominal, breaks, progress)
            warnings += _about_uncertainty(spec, sampled, linear)
    return FsvResult(
        spec=spec,
        warnings=tuple(warnings),
        grid=aligned.grid,
        measured_label=aligned.labels[0],
        model_label=aligned.labels[1],
        components=tuple(map(_compared, aligned.components, curves, breaks)),
        adm_i=nominal.adm[0],
        fdm_i=nominal.fdm[0],
        gdm_i=nominal.gdm[0],
        conventions={name: _totals(_nominal(curves, name)[0]) for name in get_args(Convention)},
        monte_carlo=sampled,
        first_order=linear,
        sensitivity=sensitivity(spec, curves[0], breaks[0]) if sampled else None,
    )


def _nominal(curves: Curves, convention: Convention) -> tuple[Measures, list[int]]:
    bands = Bands(curves[0][0].sigma.size, convention)
    compared = [compare(Curve(bands, a.nominal.values), Curve(bands, b.nominal.values)) for a, b in curves]
    return blended([measures for measures, _ in compared]), [int(point) for _, point in compared]


def _totals(measures: Measures) -> Totals:
    gdm = measures.gdm[0]
    grade, spread = grade_and_spread(cumulative_counts(gdm))
    return Totals(
        adm=measures.adm.mean(), fdm=measures.fdm.mean(), gdm=gdm.mean(), grade=int(grade), spread=int(spread)
    )


def _compared(component: Component, pair: list[NoisyCurve], break_point: int) -> Compared:
    values = np.array(component.values)
    features = pair[0].nominal.bands.of(values, break_point)
    return Compared(
        name=component.name,
        unit=component.unit,
        break_point=break_point,
        values=values,
        dc=features[DC],
        lo=features[LO],
    )


def _uncertainty(
    spec: FsvSpec, curves: Curves, nominal: Measures, breaks: list[int], progress: Progress | None
) -> tuple[MonteCarlo | None, FirstOrder | None]:
    trials = trials_for(spec, curves)
    sampled = linear = None
    split = (0.05 if spec.first_order else 0) if trials else 1
    if spec.first_order:
        linear = first_order(curves, nominal, breaks, spec.seed, portion(progress, 0, split, "First order"))
    if trials:
        sampled = monte_carlo(spec, curves, trials, portion(progress, split, 1))
    if sampled and linear and linear.valid:
        scatter = 3 / np.sqrt(2 * sampled.trials)
        if abs(linear.u_gdm - sampled.gdm.u) > (U_TOLERANCE + scatter) * sampled.gdm.u + 1e-12:
            linear = linear.replace(problems=("its u(GDM) differs from Monte Carlo's by over 5 %",))
    return sampled, linear


def _about_bands(breaks: list[int], points: int) -> Iterator[str]:
    if max(breaks) - 3 >= points // 2:
        yield "The break point lies beyond the highest bin, so the hi band is empty. Use more points."


def _about_uncertainty(spec: FsvSpec, sampled: MonteCarlo | None, linear: FirstOrder | None) -> Iterator[str]:
    if linear and linear.problems:
        advice = "Use the Monte Carlo figures." if sampled else "Run Monte Carlo for the uncertainty."
        yield f"First order does not hold here: {', and '.join(linear.problems)}. {advice}"
    if sampled and sampled.converged is False:
        yield f"Adaptive Monte Carlo had not settled to two digits of u after {sampled.trials:,} trials."
    elif sampled and not spec.adaptive:
        yield from few_trials(sampled.trials, spec.probability, chosen=spec.trials is not None)


def few_trials(trials: int, probability: float, *, chosen: bool) -> Iterator[str]:
    if trials * (1 - probability) < 100:
        yield f"With only {trials:,} trials, the interval and the probabilities are rough."
    elif trials < RECOMMENDED_TRIALS and not chosen:
        yield (
            f"These curves are long, so {trials:,} trials were run in place of {RECOMMENDED_TRIALS:,}; "
            f"u is good to about {rough(100 / np.sqrt(2 * trials), 1)} %. Set the number of trials for more."
        )
