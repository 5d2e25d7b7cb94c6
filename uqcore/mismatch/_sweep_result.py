"""The result of a whole calibration, with its words and tables."""

from typing import Any

import numpy as np

from uqcore._core.phrases import listed
from uqcore._core.quantities import scaled
from uqcore._core.records import FloatArray
from uqcore._core.rounding import percent, rounded_to, significant
from uqcore._core.study import Result
from uqcore._core.tables import Table
from uqcore.mismatch import _words
from uqcore.mismatch._factor import TERMS
from uqcore.mismatch._formulas import SHARES
from uqcore.mismatch._networks import hertz
from uqcore.mismatch._reflection import LABELS
from uqcore.mismatch._spec import SweepSpec
from uqcore.mismatch._tables import dof_text

_UNITS = ((9, "GHz"), (6, "MHz"), (3, "kHz"), (0, "Hz"))


class SweepResult(Result):
    """Arrays have one entry for each `frequency`, in Hz; figures are plain ratios.

    Attributes
    ----------
    value, u, k, expanded, dof, k_gum, k_monte_carlo, budget
        Of CF_DUT if `calibrated`, and otherwise of the correction. `budget` holds standard uncertainties.
    contributions
        Each Γ's standard uncertainty in the correction.
    magnitudes, angles
        The Γs as used. Angles are in degrees, and NaN where the phase is unknown.
    """

    spec: SweepSpec
    frequency: FloatArray
    calibrated: bool
    value: FloatArray
    u: FloatArray
    k: FloatArray
    expanded: FloatArray
    dof: FloatArray
    k_gum: FloatArray
    k_monte_carlo: FloatArray
    budget: dict[str, FloatArray]
    correction: FloatArray
    u_correction: FloatArray
    contributions: dict[str, FloatArray]
    magnitudes: dict[str, FloatArray]
    angles: dict[str, FloatArray]
    origins: dict[str, str]
    meanings: dict[str, tuple[str, ...]]
    remarks: tuple[str, ...]
    seconds: float

    @property
    def quantity(self) -> str:
        return "CF" if self.calibrated else "Correction"

    def headline(self) -> str:
        ends = (self.value.argmin(), self.value.argmax())
        values = dict.fromkeys(rounded_to(self.value[index], self.expanded[index]) for index in ends)
        sizes = dict.fromkeys(map(significant, (self.expanded.min(), self.expanded.max())))
        return (
            f"{self.quantity} {' to '.join(values)}, with U {' to '.join(sizes)} "
            f"({percent(self.spec.probability)})"
        )

    def summary(self) -> list[str]:
        first, last, count = hertz(self.frequency[0]), hertz(self.frequency[-1]), self.frequency.size
        factors = " to ".join(dict.fromkeys(f"{k:.2f}" for k in (self.k.min(), self.k.max())))
        covered = f"{count:,} frequencies from {first} to {last}" if count > 1 else f"One frequency, {first}"
        sentences = [f"{covered}, with k = {factors}."]
        if self.expanded[worst := self.expanded.argmax()]:
            parts, labels = (self.budget, TERMS) if self.calibrated else (self.contributions, SHARES)
            cause = _words.largest({name: u[worst] for name, u in parts.items()}, labels)
            sentences.append(
                f"U is largest at {hertz(self.frequency[worst])}, where the largest share is {cause}."
            )
        errors = np.abs(1 / self.correction - 1)
        if errors[worst := errors.argmax()] > 1e-12:
            sentences.append(
                f"Ignoring the mismatch correction would put the calibration factor off by up to "
                f"{significant(100 * errors[worst])} %, at {hertz(self.frequency[worst])}."
            )
        if unknown := [LABELS[name] for name, angles in self.angles.items() if np.isnan(angles).all()]:
            sentences.append(f"The phase is unknown for {', '.join(unknown)}.")
        if sampled := np.count_nonzero(self.k != self.k_gum):
            sentences.append(
                f"At {sampled} of {count}, Monte Carlo does not confirm the GUM's k and gives its own."
            )
        if not self.calibrated:
            sentences.append("For calibration factors, give a table with CF_Std and the readings.")
        return sentences

    def method(self) -> list[str]:
        spec, sentences = self.spec, [*[_words.FACTOR] * self.calibrated, _words.CORRECTION]
        if self.calibrated:
            sentences.insert(1, "A U in the table is at k = 2 unless the table states another k.")
        for name, label in LABELS.items():
            origin = self.origins.get(name, "from the table")
            sentences.append(f"{label} is {origin}; its U is {', or '.join(self.meanings[name])}.")
        if self.origins:
            sentences.append(
                "Each Γ is formed at its file's points; its real and imaginary parts are then interpolated."
            )
        if any(np.isnan(angles).any() for angles in self.angles.values()):
            sentences.append(_words.UNKNOWN_PHASE)
        trials = (
            f"{spec.trials:,} {_words.SAMPLERS[spec.sampler]} trials at each frequency, with seed {spec.seed}"
        )
        return [*sentences, f"u of the correction comes from {trials}.", _words.coverage_rule(spec.coverage)]

    def tables(self) -> dict[str, Table]:
        power, unit = next(pair for pair in _UNITS if self.frequency[-1] >= 10 ** pair[0] or not pair[0])
        first = {f"Frequency ({unit})": [f"{scaled(f, -power):.12g}" for f in self.frequency]}
        return {
            "certificate": self._certificate(first),
            "budget": self._budget(first),
            "mismatch": self._mismatch(first),
        }

    def _certificate(self, first: dict[str, list[str]]) -> Table:
        columns = first | {
            self.quantity: list(map(rounded_to, self.value, self.expanded)),
            "u": list(map(significant, self.u)),
            "k": [f"{k:.2f}" for k in self.k],
            f"U ({percent(self.spec.probability)})": list(map(significant, self.expanded)),
            "Relative U (%)": list(map(significant, 100 * self.expanded / self.value)),
        }
        note = f"{self.quantity}, u and U are plain ratios. U = k·u, worked out before rounding."
        if (sampled := self.frequency[self.k != self.k_gum]).size:
            note += f" k is Monte Carlo's at {listed(map(hertz, sampled), 12)}, and otherwise the GUM's."
        return Table(
            "Certificate table", columns | ({"Check": self.remarks} if any(self.remarks) else {}), note
        )

    def _budget(self, first: dict[str, list[str]]) -> Table:
        columns: dict[str, Any] = {
            **first,
            self.quantity: self.value,
            **{f"u: {TERMS[name]}": u for name, u in self.budget.items()},
            "u": self.u,
            "Degrees of freedom": list(map(dof_text, self.dof)),
            "k, GUM": self.k_gum,
            "k, Monte Carlo": self.k_monte_carlo,
            "U": self.expanded,
        }
        return Table(
            "Budget at each frequency", columns, "Contributions to u, as plain ratios and unrounded."
        )

    def _mismatch(self, first: dict[str, list[str]]) -> Table:
        columns: dict[str, Any] = {**first, "Correction": self.correction, "u": self.u_correction}
        for name, label in LABELS.items():
            columns |= {f"{label} magnitude": self.magnitudes[name], f"{label} angle (°)": self.angles[name]}
        columns |= {f"u: {SHARES[name]}": u for name, u in self.contributions.items()}
        return Table("Mismatch at each frequency", columns, "An empty angle is an unknown phase.")

    def to_json(self) -> dict[str, Any]:
        names = ("value", "u", "k", "expanded", "dof", "k_gum", "k_monte_carlo", "budget")
        estimate = {name: getattr(self, name) for name in names} | {"probability": self.spec.probability}
        return {
            "frequency": self.frequency,
            "cf" if self.calibrated else "mismatch": estimate,
            "correction": self.correction,
            "u_correction": self.u_correction,
            "contributions": self.contributions,
            "gammas": {
                name: {"magnitude": self.magnitudes[name], "angle": self.angles[name]} for name in LABELS
            },
            "remarks": self.remarks,
            "seconds": self.seconds,
        }
