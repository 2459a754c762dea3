import numpy as np
import pytest
from dtaidistance import dtw
from hypothesis import given
from hypothesis import strategies as st

from algorithms.emg.kernels import nmf, runtime
from algorithms.emg.kernels.ddtw import alignment, ddtw
from algorithms.emg.kernels.hampel import hampel
from algorithms.errors import BadInput
from tests.algorithms.emg import plain


def wandering(*shape):
    return np.random.default_rng(0).normal(size=shape).cumsum(axis=-1)


@pytest.mark.parametrize("step", [1e-12, 1.0], ids=["smooth", "full of ties"])
def test_ddtw_agrees_with_dtaidistance(step):
    reference, *cycles = np.round(wandering(71, 101) / step) * step
    for cycle, score in zip(cycles, ddtw(np.array(cycles), reference), strict=True):
        slopes = plain.derivative(cycle), plain.derivative(reference)
        cost, table = dtw.warping_paths_fast(*slopes, inner_dist="euclidean")
        path = dtw.best_path(table)
        assert score == pytest.approx(cost / len(path), abs=1e-9)
        assert alignment(cycle, reference) == path


def test_ddtw_matches_the_plain_method_on_curves_of_unequal_length():
    cycles, reference = wandering(19, 23), wandering(31)[::-1]
    assert ddtw(cycles, reference).tolist() == [plain.ddtw(cycle, reference) for cycle in cycles]


def test_ddtw_sees_slope_and_not_level():
    ramp = np.arange(101.0)
    assert ddtw(np.array([ramp + 40, 3 * ramp]), ramp).tolist() == [0, 2]


@given(st.lists(st.integers(-3, 3) | st.floats(-1e3, 1e3), max_size=60), st.integers(1, 20))
def test_hampel_matches_sliding_windows_with_ties_and_short_signals(values, half_width):
    samples = np.array(values, dtype=float)
    assert np.array_equal(hampel(samples, half_width, 1.0), plain.hampel(samples, half_width, 1.0))


def test_hampel_matches_on_bursts_and_removes_a_spike():
    random = np.random.default_rng(0)
    samples = random.standard_t(3, 6000) * (0.05 + np.sin(np.arange(6000) / 700) ** 8)
    samples[3000] = 500
    filtered = hampel(samples, 200)
    assert np.array_equal(filtered, plain.hampel(samples, 200))
    assert filtered[3000] == np.median(samples[2800:3201])


@pytest.mark.parametrize(("muscles", "rank"), [(3, 1), (6, 4), (7, 5)])
def test_nmf_matches_the_plain_updates(muscles, rank):
    random = np.random.default_rng(0)
    matrix, weights = random.random((muscles, 300)), random.random((muscles, rank))
    expected, timings = plain.nmf(matrix, weights, 10, nmf._WEIGHT_UPDATES)
    blocks = nmf._in_blocks(matrix)
    error = nmf._descend(blocks, weights, np.empty((len(blocks), rank, blocks.shape[2])), 10)
    assert weights == pytest.approx(expected, rel=1e-9)
    assert error == pytest.approx(np.sum((matrix - expected @ timings) ** 2), rel=1e-9)


def test_nmf_fits_an_exact_product_at_any_scale():
    random = np.random.default_rng(1)
    matrix = 1e-9 * random.random((6, 3)) ** 3 @ random.random((3, 200)) ** 3
    fit = nmf.factorise(matrix, 3)
    assert fit.residual < 1e-3 * np.linalg.norm(matrix)
    assert fit.residual == pytest.approx(np.linalg.norm(matrix - fit.weights @ fit.timings), abs=1e-18)


@pytest.mark.parametrize(
    "call",
    [
        lambda: ddtw(np.array([[0, 1, np.nan, 3]]), np.arange(4.0)),
        lambda: ddtw(np.zeros((1, 2)), np.zeros(5)),
        lambda: hampel(np.array([0, np.nan]), 1),
        lambda: hampel(np.zeros(5), 0),
        lambda: nmf.factorise(-np.ones((3, 9)), 1),
        lambda: nmf.factorise(np.ones((3, 9)), 4),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(BadInput):
        call()


def test_a_kernel_compiles_where_nothing_can_be_cached():
    add_one = eval("lambda number: number + 1")  # With no source file, numba finds no place for a cache.
    assert runtime.kernel()(add_one)(1) == 2
