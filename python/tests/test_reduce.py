import unittest

import dimod
import dimod.testing
import numpy as np
import pytest

from nibble import RangeReductionComposite, reduce_dynamic_range


def exact_composite():
    return RangeReductionComposite(dimod.ExactSolver())


@dimod.testing.load_sampler_bqm_tests(exact_composite)
class TestDimodSuite(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(exact_composite())
        dimod.testing.assert_composite_api(exact_composite())


def dynamic_range(weights):
    values = np.unique([0, *np.ravel(weights)])
    return np.log2(np.ptp(values) / np.diff(values).min())


def model_range(bqm):
    return dynamic_range([*bqm.linear.values(), *bqm.quadratic.values()])


def assert_no_false_optimum(reduced, original):
    optima = dimod.ExactSolver().sample(reduced).lowest(rtol=0, atol=1e-11)
    best = dimod.ExactSolver().sample(original).first.energy
    assert original.energies(optima) == pytest.approx(best)


@pytest.mark.parametrize("policy", ["greedy", "random", "rollout", "bnb"])
@pytest.mark.parametrize("presolve", [True, False])
def test_a_matrix_loses_range_and_keeps_its_optimum(policy, presolve):
    matrix = np.random.default_rng(3).normal(size=(7, 7))
    matrix[2, 2] = -1000
    given = matrix.copy()
    reduced = reduce_dynamic_range(given, policy=policy, presolve=presolve, horizon=20)
    assert np.array_equal(given, matrix) and np.array_equal(reduced, np.triu(reduced))
    assert dynamic_range(reduced) < dynamic_range(np.triu(matrix) + np.tril(matrix, -1).T)
    assert_no_false_optimum(dimod.BQM(reduced, "BINARY"), dimod.BQM(matrix, "BINARY"))


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_model_keeps_its_labels_and_optimum(glass, vartype):
    bqm = glass(8, vartype)
    bqm.add_linear("é", 1e4)
    reduced = reduce_dynamic_range(bqm)
    assert (reduced.vartype, list(reduced.variables)) == (bqm.vartype, list(bqm.variables))
    assert model_range(reduced) < model_range(bqm)
    assert_no_false_optimum(reduced, bqm)


def test_the_child_sees_the_reduced_model_and_the_user_the_original(glass):
    bqm = glass(8)
    bqm.add_linear("é", 1e4)
    child = dimod.TrackingComposite(dimod.RandomSampler())
    samples = RangeReductionComposite(child, policy="greedy").sample(bqm, num_reads=9)
    assert len(samples) == 9
    dimod.testing.assert_sampleset_energies(samples, bqm)
    ranges = {"before": model_range(bqm), "after": model_range(child.input["bqm"])}
    assert samples.info["dynamic_range"] == pytest.approx(ranges)
    assert ranges["after"] < ranges["before"]


def test_odd_and_bad_input():
    assert reduce_dynamic_range(np.zeros((0, 0))).shape == (0, 0)
    assert reduce_dynamic_range([[-3]])[0, 0] < 0
    for matrix, word in [([[1, 2]], "square"), ([[np.nan]], "finite"), ([[1j]], "real")]:
        with pytest.raises(ValueError, match=word):
            reduce_dynamic_range(matrix)
    with pytest.raises(TypeError, match="horizn"):
        reduce_dynamic_range([[1]], horizn=1)
