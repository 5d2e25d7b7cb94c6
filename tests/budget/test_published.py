"""Published budgets, each to the digits that its source prints."""

import numpy as np
import pytest
from pytest import approx

from tests.budget.make import warns
from uqcore import budget
from uqcore.budget._study import example


def worked(name):
    result = budget.run(example(name).replace(trials=1_000_000))
    return result, result.outputs[0].first_order, result.outputs[0].monte_carlo


def test_jcgm_101_9_2_2():
    result, linear, sampled = worked("jcgm-101-9-2-2")
    assert (linear.u, sampled.u) == approx((2.00, 2.00), abs=0.005)
    assert linear.interval == approx((-3.92, 3.92), abs=0.005)
    assert sampled.interval == approx((-3.92, 3.92), abs=0.02)
    assert result.first_order_valid is True
    assert max(result.outputs[0].check.differences) < result.outputs[0].check.tolerance == 0.05


def test_jcgm_101_9_2_4():
    result, linear, sampled = worked("jcgm-101-9-2-4")
    assert linear.u == approx(10.149, abs=0.0005)
    assert linear.interval == approx((-19.9, 19.9), abs=0.05)
    assert sampled.interval == approx((-17.0, 17.0), abs=0.05)
    assert result.first_order_valid is False
    assert result.headline() == "Y = 0 ± 17 at 95 %"


def test_jcgm_101_9_3():
    result, linear, sampled = worked("jcgm-101-9-3")
    assert (linear.value, linear.u) == approx((1.2340, 0.0539), abs=0.00005)
    assert sampled.u == approx(0.0755, abs=0.0002)
    assert sampled.interval == approx((1.0844, 1.3836), abs=0.0006)
    assert result.first_order_valid is False
    assert warns(result, "'ρa', 'ρw', 'ρr' is zero")


def test_gum_h1():
    result, linear, _ = worked("gum-h1")
    assert linear.value == approx(50000838, abs=0.5)
    assert (linear.u, linear.dof, linear.k) == approx((31.66, 16.75, 2.92), abs=0.005)
    assert result.headline() == "l = (50000838 ± 92) nm at 99 %"


def test_gum_h2():
    result, linear, sampled = worked("gum-h2")
    assert (linear.value, linear.u) == approx((127.732, 0.071), abs=0.0005)
    assert result.correlation[np.triu_indices(3, 1)] == approx([-0.36, 0.86, -0.65], abs=0.005)
    assert linear.dof == approx(4)
    assert sampled.half_width == approx(2.776 * linear.u, rel=0.005)
    assert warns(result, "Welch–Satterthwaite formula does not hold")


def test_gum_h2_with_its_correlations_stated():
    spec = example("gum-h2").replace(trials=200_000)
    r = np.corrcoef([each.readings for each in spec.inputs])
    pairs = [
        {"between": (spec.inputs[i].name, spec.inputs[j].name), "r": r[i, j]}
        for i, j in [(0, 1), (0, 2), (1, 2)]
    ]
    apart = spec.replace(inputs=[each.replace(group="") for each in spec.inputs])
    stated, grouped = (budget.run(each).outputs[0] for each in (apart.replace(correlations=pairs), spec))
    assert stated.first_order.interval == approx(grouped.first_order.interval, rel=1e-9)
    assert stated.monte_carlo.interval == approx(grouped.monte_carlo.interval, rel=1e-9)
    assert warns(budget.run(apart), "taken as independent")


def test_ea_4_02_s6():
    result, linear, sampled = worked("ea-4-02-s6")
    assert linear.value == approx(0.9330, abs=0.00005)
    assert linear.u == approx(0.01618, abs=0.000005)
    assert linear.dof == approx(307, rel=0.01)  # "about 307"
    assert not sampled.u_converges
    assert warns(result, "does not converge")


def test_m3003_k2():
    _, linear, _ = worked("m3003-k2")
    assert linear.value == approx(93.155)  # printed as 93.16
    assert linear.u == approx(1.693, abs=0.0005)


def test_m3003_appendix_c():
    result, linear, sampled = worked("m3003-c")
    assert linear.u == approx(0.3053, abs=0.00005)
    assert sampled.half_width / sampled.u == approx(1.769, abs=0.003)
    assert result.statement().endswith("k = 1.77 before rounding.")


@pytest.mark.parametrize("method", ["first_order", "monte_carlo"])
def test_nist_tn_1900_e15(method):
    found = worked("nist-tn-1900-e15")[0].to_json()[method]
    assert found["u"] == approx([0.0050, 0.0045], abs=0.00005)
    assert found.get("value", found.get("mean")) == approx([0.0074, 0.0031], abs=0.00006)
