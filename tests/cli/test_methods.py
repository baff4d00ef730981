"""Each inverse method against SciPy's least squares and the textbook covariances.

The forward model here is the program's `simulate`, which other tests hold to known answers.
"""

import numpy as np
import pytest
from scipy.optimize import least_squares

PRIOR_MEAN, PRIOR_SIGMA = 1600.0, 100.0
DEPTHS = np.linspace(0, 40, 6)
WHITE_PRIOR = PRIOR_SIGMA**2 * np.eye(6)
WHITE_DATA = 2e-4**2 * np.eye(13)  # Coarse enough for the prior to matter.
TRUTH = np.linspace(1495, 1700, 6)


class Problem:
    def __init__(self, subbottom, data_covariance):
        self.subbottom = subbottom
        self.observed = np.loadtxt("wavenumbers.csv", delimiter=",", skiprows=1)[:, 2]
        self.whiten = np.linalg.inv(np.linalg.cholesky(data_covariance))
        self.solved = {}
        np.savetxt("covariance.csv", data_covariance, delimiter=",")

    def linearised(self, model):
        """The whitened residual and kernel matrix."""
        speeds = f"sediment.speed={model.tolist()}"
        if speeds not in self.solved:
            command = ["simulate", "study.toml", "--derivatives", "--tolerance", 1e-10]
            self.solved[speeds] = self.subbottom.json(*command, "--set", speeds)["data"]
        rows = self.solved[speeds]
        residual = self.observed - [row["value"] for row in rows]
        kernel = [list(row["derivatives"].values()) for row in rows]
        return self.whiten @ residual, self.whiten @ kernel

    def minimum(self, precision, bounds=(-np.inf, np.inf)):
        root = np.linalg.cholesky(precision).T
        return least_squares(
            lambda model: np.r_[self.linearised(model)[0], root @ (model - PRIOR_MEAN)],
            np.clip(TRUTH, *bounds),
            lambda model: np.r_[-self.linearised(model)[1], root],
            bounds=bounds,
            method="dogbox",
            ftol=1e-10,
        ).x

    def invert(self, *overrides):
        words = [word for override in overrides for word in ("--set", override)]
        command = ["invert", "study.toml", "--set", "data.covariance=covariance.csv", *words]
        result = self.subbottom.json(*command)
        model = np.array([parameter["value"] for parameter in result["parameters"]])
        residual, kernel = self.linearised(model)
        assert result["chi_square"] == pytest.approx(residual @ residual, rel=1e-2, abs=1e-3)
        return model, np.array(result["covariance"]), kernel


def assert_covariance(found, expected):
    scale = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))
    np.testing.assert_allclose(found / scale, expected / scale, atol=1e-3)


def smoothing_precision(length):
    curvature = np.diff(np.eye(6), 2, axis=0) * (length / (DEPTHS[1] - DEPTHS[0])) ** 2
    return (np.eye(6) + curvature.T @ curvature) / PRIOR_SIGMA**2


def exponential(positions, length):
    return np.exp(-abs(np.subtract.outer(positions, positions)) / length)


@pytest.mark.parametrize(
    ("overrides", "precision", "data_covariance"),
    [
        ([], np.linalg.inv(WHITE_PRIOR), WHITE_DATA),
        ([], np.linalg.inv(WHITE_PRIOR), 2e-4**2 * exponential(np.arange(13), 4)),
        (
            ["unknown.correlation_length=15"],
            np.linalg.inv(PRIOR_SIGMA**2 * exponential(DEPTHS, 15)),
            WHITE_DATA,
        ),
        (["unknown.smoothness=20"], smoothing_precision(20), WHITE_DATA),
    ],
    ids=["white", "correlated data", "correlated prior", "smooth prior"],
)
def test_the_stochastic_inverse_is_the_posterior_mode(
    subbottom, overrides, precision, data_covariance
):
    problem = Problem(subbottom, data_covariance)
    model, covariance, kernel = problem.invert(*overrides)
    np.testing.assert_allclose(model, problem.minimum(precision), atol=0.1)
    assert_covariance(covariance, np.linalg.inv(kernel.T @ kernel + precision))


def test_bounds_move_the_free_unknowns_too(subbottom):
    problem = Problem(subbottom, WHITE_DATA)
    model, _, _ = problem.invert("unknown.bounds=[1505, 1670]")
    assert (model[0], model[-1]) == (1505, 1670)
    expected = problem.minimum(np.linalg.inv(WHITE_PRIOR), (1505, 1670))
    np.testing.assert_allclose(model, expected, atol=0.1)


def assert_error_of(inverse, covariance, kernel):
    """An estimator's error has a part from the noise, and a part that it does not resolve."""
    unresolved = np.eye(6) - inverse @ kernel
    assert_covariance(covariance, inverse @ inverse.T + unresolved @ WHITE_PRIOR @ unresolved.T)


def test_tikhonov_weighs_the_prior_by_its_regularization(subbottom):
    problem = Problem(subbottom, WHITE_DATA)
    model, covariance, kernel = problem.invert("solver.method=tikhonov", "solver.regularization=3")
    penalty = 9 * np.linalg.inv(WHITE_PRIOR)
    np.testing.assert_allclose(model, problem.minimum(penalty), atol=0.1)
    assert_error_of(np.linalg.solve(kernel.T @ kernel + penalty, kernel.T), covariance, kernel)


@pytest.mark.parametrize("rank", [3, 6])
def test_the_truncated_svd_leaves_no_residual_that_it_could_remove(subbottom, rank):
    problem = Problem(subbottom, WHITE_DATA)
    model, covariance, kernel = problem.invert("solver.method=svd", f"solver.rank={rank}")
    u, s, vt = np.linalg.svd(kernel)
    np.testing.assert_allclose(u[:, :rank].T @ problem.linearised(model)[0], 0, atol=0.02)
    assert_error_of(vt[:rank].T / s[:rank] @ u[:, :rank].T, covariance, kernel)


@pytest.mark.slow
def test_remarks_of_the_descents_library_stay_out_of_the_answer(subbottom, root):
    """About one descent in 300 ends where rounding makes L-BFGS-B print."""
    noisy = "ensemble={members=400, perturb=['start', 'data'], ambient_noise=0.3}"
    study = root / "examples/soft-clay/study.toml"
    result = subbottom.json("invert", study, "--set", "data.frequencies=[200]", "--set", noisy)
    assert result["ensemble"]["members"] == 400
