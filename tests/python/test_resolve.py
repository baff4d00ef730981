"""`resolve`, against Souza's figures and against the textbook formulas in NumPy."""

import tomllib

import numpy as np
import pytest
import subbottom
import xarray


@pytest.fixture
def planning(root):
    return root / "examples/planning/study.toml"


def test_the_shelf_has_souzas_singular_values(command, planning):
    result = command.json("resolve", planning, "-o", "r.nc", "--report", "r.html")
    assert result["singular_values"][0] == pytest.approx(1.12e-4, abs=0.005e-4)
    assert result["singular_values"][6] == pytest.approx(3.52e-7, abs=0.005e-7)
    assert (result["parameters"][2]["cramer_rao"] / 1e-5) ** 2 == pytest.approx(1.07e19, rel=0.005)
    xarray.testing.assert_identical(subbottom.resolve(planning), xarray.load_dataset("r.nc"))


@pytest.mark.filterwarnings("ignore:.*disagree with")
def test_resolution_and_information_follow_their_formulas(root):
    path = root / "examples/ratios-and-wavenumbers/study.toml"
    lags = np.arange(7)
    errors = 1e-6 * 0.5 ** abs(lags[:, None] - lags)
    changes = {
        "unknown": [{"name": "sediment.speed", "count": 5, "sigma": 30, "correlation_length": 25}],
        "data[0].covariance": errors,
        "data[1].bias": 0.01,
    }
    g = subbottom.simulate(path, derivatives=True, overrides=changes).kernel_matrix.values
    result = subbottom.resolve(path, overrides=changes)

    depth = np.linspace(0, 70, 5)
    prior = 900 * np.exp(-abs(depth[:, None] - depth) / 25)
    noise = 0.05**2 * np.eye(len(g))
    noise[:7, :7] = errors
    gain = prior @ g.T @ np.linalg.inv(g @ prior @ g.T + noise)
    fisher = g.T @ np.linalg.solve(noise, g)
    assert result.resolution_matrix.values == pytest.approx(gain @ g, abs=1e-5)
    assert result.covariance.values == pytest.approx(prior - gain @ g @ prior, abs=1e-3)
    assert result.cramer_rao.values**2 == pytest.approx(np.diag(np.linalg.inv(fisher)), rel=1e-4)
    assert result.bias.values == pytest.approx(0.01 * gain[:, 7:].sum(axis=1), abs=1e-4)
    parts = np.diag(g @ gain)
    assert result.degrees_of_freedom.values == pytest.approx(
        [parts[:7].sum(), parts[7:].sum()], abs=1e-4
    )
    alone = np.eye(5) + prior @ g[:7].T @ np.linalg.solve(errors, g[:7])
    assert result.bits[0] == pytest.approx(np.log2(np.linalg.det(alone)) / 2, abs=1e-4)


def test_backus_gilbert_matches_kernels_made_from_mode_shapes(planning):
    z, weights = np.polynomial.legendre.leggauss(80)
    z, weights = 60 + 20 * z, 20 * weights
    modes = subbottom.modes(planning, [25, 50, 75, 100], depths=z, tolerance=1e-12)
    speed = np.interp(z, [40, 80], [1495, 1700])
    g = (
        -((2 * np.pi * modes.frequency) ** 2)
        / modes.wavenumber
        * modes["shape"] ** 2
        / (1.6 * speed**3)
    )
    g = g.stack(datum=["frequency", "mode"]).dropna("datum").values.T / 1e-5

    result = subbottom.resolve(planning, depths=48).isel(target=0)
    root = np.sqrt(12 * weights) * (z - 48) * g
    curve = []
    for alpha in np.logspace(-14, 8, 400):
        half = np.linalg.inv(np.linalg.qr(np.vstack([root.T, np.sqrt(alpha) * np.eye(13)]))[1])
        a = half @ half.T @ (g @ weights)
        a /= a @ g @ weights
        curve.append((np.linalg.norm(a), np.sum((a @ root) ** 2)))
    sigma, spread = np.array(curve[::-1]).T
    assert result.spread[0] == pytest.approx(spread[-1], rel=0.01)
    assert result.spread[0] == pytest.approx(4.1, abs=0.05)
    assert (result.spread_sigma[0] / 1e-5) ** 2 == pytest.approx(6.8e20, abs=0.05e20)
    assert result.spread.values == pytest.approx(
        np.interp(np.log(result.spread_sigma), np.log(sigma), spread), rel=0.01
    )
    assert np.trapezoid(result.usable_kernel, result.kernel_depth) == pytest.approx(1, abs=0.01)

    kernel_matrix = subbottom.simulate(planning, derivatives=True).kernel_matrix.values / 1e-5
    gain = np.linalg.solve(kernel_matrix.T @ kernel_matrix + np.eye(11) / 100**2, kernel_matrix.T)
    energy = weights * (gain[2] @ g) ** 2
    assert result.resolution_length[2] == pytest.approx(
        np.sqrt(12 * energy @ (z - 48) ** 2 / energy.sum()), rel=0.01
    )


def test_a_smaller_plan_resolves_less_and_allows_no_unbiased_estimate(planning):
    whole = subbottom.resolve(planning)
    for part, rows in (({"frequency": [50, 75]}, 7), ({"modes": 2}, 7)):
        result = subbottom.resolve(planning, **part)
        assert result.set_rows == rows
        assert (result.sigma > whole.sigma).all()
        assert np.isinf(result.cramer_rao).all()


def test_a_plan_needs_sigmas_and_is_told_of_modes_that_are_not_trapped(planning):
    study = tomllib.loads(planning.read_text())
    study["data"][0]["file"] = [[50, 1], [50, 9]]
    with pytest.raises(subbottom.InputError, match="sigma that you expect"):
        subbottom.resolve(study)
    study["data"][0]["file"] = {"frequency": 50, "mode": [1, 9], "sigma": 1e-5}
    with pytest.warns(subbottom.ResultWarning, match="mode 9 at 50 Hz"):
        assert subbottom.resolve(study).set_rows == 1
    for wrong, cause in (({"frequency": 60}, "no datum"), ({"depths": 8}, "below the sea surface")):
        with pytest.raises(subbottom.InputError, match=cause):
            subbottom.resolve(planning, **wrong)


def test_at_the_estimate_it_gives_the_inversions_sigmas(root):
    path = root / "examples/south-china-sea/study.toml"
    assert subbottom.resolve(path, at_estimate=True).sigma.values == pytest.approx(
        subbottom.invert(path).sigma.values, rel=1e-3
    )
