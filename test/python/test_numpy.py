import pickle
import subprocess
import sys
import threading
import tracemalloc

import numpy as np
import pytest

from cones import box, complex_psd, exponential, lambda_, log, log_det, lorentz, nuclear_norm, power, weighted_ell1

POINTS = np.random.default_rng(1).integers(-5, 6, size=(4, 6, 3)).astype(float)
EXPECTED = np.array([[exponential.project(v) for v in row] for row in POINTS])


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        read_only,
        lambda array: array.astype(int),
        lambda array: array.astype(np.float32),
        lambda array: array.astype(">f8"),
        lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
        lambda array: np.frombuffer(b"\0" + array.tobytes(), offset=1).reshape(array.shape),
    ],
)
def test_takes_any_array(convert):
    result = exponential.project(convert(POINTS))
    assert result.dtype == np.float64
    np.testing.assert_allclose(result, EXPECTED, atol=1e-14)


def test_keeps_the_shape_of_empty_arrays():
    assert exponential.project(np.empty((2, 0, 3))).shape == (2, 0, 3)
    assert lorentz.jacobian(np.empty((0, 5))).shape == (0, 5, 5)
    assert lorentz.distance(np.empty((0, 5))).shape == (0,)
    assert lorentz.project([-2]).tolist() == [0]


def test_broadcasts_directions():
    expected = exponential.jacobian(POINTS) @ [1, 2, 3]
    np.testing.assert_allclose(exponential.jacobian_product(POINTS, [1, 2, 3]), expected, atol=1e-12)
    np.testing.assert_allclose(
        exponential.jacobian_product([1, 1, 1], np.eye(3)), exponential.jacobian([1, 1, 1]), atol=1e-14
    )


def test_writes_to_any_out():
    same = POINTS.copy()
    assert exponential.project(same, out=same) is same
    np.testing.assert_allclose(same, EXPECTED, atol=1e-14)
    for out in (np.empty((4, 6, 6))[..., ::2], np.empty(POINTS.shape, np.float32)):
        assert exponential.project(POINTS, out=out) is out
        np.testing.assert_allclose(out, EXPECTED, atol=1e-6)
    shifted = POINTS.copy()
    exponential.project(shifted[:-1], out=shifted[1:])
    np.testing.assert_allclose(shifted[1:], EXPECTED[:-1], atol=1e-14)


def test_copies_no_contiguous_doubles():
    points = np.ones((100_000, 3))
    tracemalloc.start()
    exponential.project(points, out=points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000


def test_releases_the_gil():
    points = np.random.default_rng(2).normal(size=(50_000, 12))
    out = np.full_like(points, np.nan)
    worker = threading.Thread(target=log.project, args=(points, out))
    saw_half = False
    worker.start()
    while worker.is_alive():
        saw_half |= bool(np.isfinite(out[0, 0]) and np.isnan(out[-1, -1]))
    assert saw_half


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: exponential.project([[1, 2, 3], [1, np.nan, 3]]), r"v\[1, 1\] is nan"),
        (lambda: exponential.project([1, 2]), "length 2; it must be 3"),
        (lambda: exponential.project([1j, 2, 3]), "real numbers"),
        (lambda: exponential.project([1, 2, 3], out=read_only(np.ones(3))), "writable"),
        (lambda: exponential.prox([1, 2], 0), "gamma is 0"),
        (lambda: power.create(alpha=[0.5, 2]), r"alpha\[1\] is 2"),
        (lambda: power.create(beta=1), "no parameter beta"),
        (lambda: weighted_ell1.create(w=[1, 2]).project([1, 2, 3, 4]), "length 2, but x has 3"),
        (lambda: log_det.project(np.ones(7)), "nearest valid: 5, 8"),
    ],
)
def test_names_what_is_wrong(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_failed_decomposition_is_an_error(monkeypatch):
    def fail(matrix):
        raise np.linalg.LinAlgError("no convergence")

    monkeypatch.setattr(np.linalg, "eigh", fail)
    with pytest.raises(np.linalg.LinAlgError):
        log_det.project(np.ones(8))


def test_cones_pickle_with_their_own_copy_of_the_parameters():
    upper = np.array([1, np.inf])
    cone = box.create(lower=0, upper=upper)
    upper[0] = 100
    np.testing.assert_allclose(pickle.loads(pickle.dumps(cone)).project([1, 3, 9]), [2, 2, 9])


def test_a_keyword_gets_an_underscore():
    np.testing.assert_allclose(lambda_.create(lambda_=0.5).project([2, 0.5, -0.5]), [1, 1, 0.5])


def test_packs_matrices():
    np.testing.assert_allclose(log_det.pack([[1, 2], [2, 3]]), [1, 2 * 2**0.5, 3])
    wide = nuclear_norm.create(rows=2)
    assert wide.pack([[1, 2, 3], [4, 5, 6]]).tolist() == [1, 4, 2, 5, 3, 6]
    assert wide.unpack([1, 4, 2, 5, 3, 6]).tolist() == [[1, 2, 3], [4, 5, 6]]


def test_importing_does_not_import_torch():
    subprocess.run([sys.executable, "-c", "import sys, cones.power; assert 'torch' not in sys.modules"], check=True)


def test_array_parameters_broadcast_over_leading_axes():
    cone, points = power.create(alpha=[0.25, 0.5]), POINTS[:, :2]
    for index, alpha in enumerate([0.25, 0.5]):
        own = power.create(alpha=alpha)
        np.testing.assert_allclose(cone.project(points)[:, index], own.project(points[:, index]), atol=1e-14)
        np.testing.assert_allclose(
            cone.prox(points[..., :2], 0.5)[:, index], own.prox(points[:, index, :2], 0.5), atol=1e-14
        )
        gradient = own.parameter_gradient(points[:, index], [1, 2, 3])["alpha"]
        assert cone.parameter_gradient(points, [1, 2, 3])["alpha"][index] == pytest.approx(gradient)


def test_refuses_hidden_values_and_oblong_matrices():
    with pytest.raises(ValueError, match="masked"):
        exponential.project([np.ma.array([1, 2, 3], mask=[0, 1, 0])])
    with pytest.raises(ValueError, match="rows"):
        nuclear_norm.pack(np.ones((2, 3)))


def test_contains_raises_no_floating_point_error():
    with np.errstate(all="raise"):
        assert lorentz.contains([[1e-310, 0, 0], [0, 1e300, 1e300]]).tolist() == [True, False]


def test_packs_complex_matrices():
    matrix = np.array([[1, 2 - 3j], [2 + 3j, 4]])
    np.testing.assert_allclose(complex_psd.pack(matrix), [1, 2 * 2**0.5, 3 * 2**0.5, 4])
    np.testing.assert_allclose(complex_psd.unpack(complex_psd.pack(matrix)), matrix)


def test_runs_in_a_small_thread():
    results = []
    threading.stack_size(64 * 1024)
    worker = threading.Thread(target=lambda: results.append(exponential.project(POINTS)))
    worker.start()
    threading.stack_size(0)
    worker.join()
    np.testing.assert_array_equal(results[0], EXPECTED)
