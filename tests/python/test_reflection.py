"""The reflection coefficient: predicted, extracted from pressure, and inverted exactly."""

import tomllib

import numpy as np
import pandas as pd
import pytest
import subbottom as sb
from scipy.special import j0

pytestmark = pytest.mark.filterwarnings("ignore::subbottom.ResultWarning")
TRUTH = {"sediment.speed": [1483.34, 1514.96], "halfspace.speed": 2200}
K = 2 * np.pi * 220 / 1495


@pytest.fixture
def case(root):
    return root / "tests/cases/deep-basin"


def coefficient(table):
    return np.asarray(table["real"]) + 1j * np.asarray(table["imag"])


def simulated(study, **options):
    result = sb.simulate(study, **options)
    return result.data_value[::2].values + 1j * result.data_value[1::2].values


def basin(case, data, **tables):
    study = tomllib.loads((case / "study.toml").read_text())
    study["data"][0]["file"] = data
    return study | tables


def error_within_the_aperture(extracted, case):
    known = pd.read_csv(case / "reflection.csv")
    np.testing.assert_allclose(extracted.grazing_angle, known.grazing_angle)
    misses = (coefficient(extracted) - coefficient(known))[known.grazing_angle.between(10, 70)]
    return np.sqrt(np.mean(abs(misses) ** 2))


def profile_error(result):
    depths = result.profile_depth.sel(profile_depth=slice(5, 40))
    assert depths.max() > 39
    return float(np.sqrt(((result.profile_speed - 1483.34 - 0.62 * depths) ** 2).mean()))


def test_the_coefficient_is_the_known_one(case):
    known = coefficient(pd.read_csv(case / "reflection.csv"))
    assert abs(simulated(case / "study.toml", overrides=TRUTH) - known).max() < 1.2e-5


def test_a_lossy_layer_gives_the_closed_form_and_its_bottom_loss():
    angles = np.arange(1.0, 90, 4)
    speeds = [1500, 1450 * (1 - 0.1j / 54.575054), 1800 * (1 - 0.5j / 54.575054)]
    horizontal = np.cos(np.radians(angles)) / 1500
    vertical = [2 * np.pi * 700 * np.sqrt(1 / c**2 - horizontal**2 + 0j) for c in speeds]
    y = [kz / density for kz, density in zip(vertical, (1, 1.4, 2), strict=True)]
    top, echo = (y[0] - y[1]) / (y[0] + y[1]), (y[1] - y[2]) / (y[1] + y[2])
    echo *= np.exp(2j * vertical[1] * 12)
    expected = (top + echo) / (1 + top * echo)
    study = {
        "layer": [
            {"thickness": 90, "speed": [1520, 1500]},
            {"thickness": 12, "speed": 1450, "density": 1.4, "attenuation": 0.1},
        ],
        "halfspace": {"speed": 1800, "density": 2, "attenuation": 0.5},
        "data": [{"kind": "reflection", "file": {"frequency": 700, "grazing_angle": angles}}],
    }
    np.testing.assert_allclose(simulated(study), expected, atol=1e-7)
    study["data"][0]["kind"] = "bottom_loss"
    np.testing.assert_allclose(
        sb.simulate(study).data_value, -20 * np.log10(abs(expected)), atol=1e-5
    )


@pytest.mark.parametrize("kind", ["reflection", "bottom_loss"])
def test_derivatives_match_differences(kind):
    study = {
        "layer": [
            {"name": "water", "thickness": 90, "speed": [1520, 1500]},
            {
                "name": "mud",
                "thickness": 7.3,
                "speed": [1470, 1510, 1540],
                "density": [1.3, 1.5],
                "attenuation": 0.1,
            },
            {
                "name": "rock",
                "thickness": 300,
                "speed": 3000,
                "density": 2.2,
                "attenuation": [0.05, 0.02],
            },
        ],
        "halfspace": {"speed": 3100, "density": 2.4, "attenuation": 0.5},
        "data": [{"kind": kind, "file": {"frequency": 310, "grazing_angle": [3, 20, 65, 90]}}],
    }
    result = sb.simulate(study, derivatives=True)
    layers = {layer["name"]: layer for layer in study["layer"]} | {"halfspace": study["halfspace"]}
    for name in result.parameter.values:
        owner, key, *node = name.replace("[", ".").rstrip("]").split(".")
        value = layers[owner].get(key, 1 if key == "density" else 0)
        value = value[int(node[0])] if node else value
        step = 1e-5 if key != "speed" else 1e-3
        sides = [
            sb.simulate(study, overrides={name: max(value + s, 0)}).data_value
            for s in (step, -step)
        ]
        expected = (sides[0] - sides[1]) / (2 * step)
        found = result.kernel_matrix.sel(parameter=name)
        np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-7, err_msg=name)


def test_the_coefficient_is_extracted_and_inverted(case, tmp_path):
    extracted = sb.extract("reflection", case / "pressure.csv", case / "study.toml")
    assert error_within_the_aperture(extracted, case) < 0.002
    supported = extracted.grazing_angle[extracted.supported == 1]
    assert [supported.min().item(), supported.max().item()] == pytest.approx([7, 78], abs=0.5)
    result = sb.invert(basin(case, extracted, unknown=[{"name": n, "sigma": 200} for n in TRUTH]))
    assert profile_error(result) < 4.5
    assert (abs(result.value - [1483.34, 1514.96, 2200]) < [0.015, 0.015, 0.2]).all()
    sb.report(extracted, tmp_path / "page.html")
    assert "beyond the aperture" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize("first", [4, 6, 7, 8, 9, 10, 15])
def test_a_gap_at_grazing_is_filled_or_warned_of(case, first):
    rows = pd.read_csv(case / "reflection.csv").query(f"grazing_angle > {first}")
    result = sb.invert(basin(case, rows))
    assert profile_error(result) < (6 if first < 15 else 8)
    assert ("rests on a guess" in result.warnings) == (first == 15)


def drifting(case, heights):
    """The pressure by direct integration of the known coefficient, over real angles."""
    table = pd.read_csv(case / "pressure.csv").assign(source_height=heights)
    known = pd.read_csv(case / "reflection.csv")
    angles = np.radians(np.arange(0.005, 90, 0.01))
    fine = np.interp(np.degrees(angles), known.grazing_angle, coefficient(known))
    r, h = table.range.to_numpy()[:, None], table.source_height.to_numpy()[:, None]
    waves = j0(K * np.cos(angles) * r) * np.exp(1j * K * np.sin(angles) * (h + 1.2))
    # Against a mirror of -1, so that the evanescent waves that are left out hardly count.
    echo = 1j * K * np.radians(0.01) * waves @ ((fine + 1) * np.cos(angles))
    direct, image = (np.hypot(table.range, table.source_height + z) for z in (-1.2, 1.2))
    p = echo + np.exp(1j * K * direct) / direct - np.exp(1j * K * image) / image
    return table.assign(real=np.real(p), imag=np.imag(p))


def test_migration_undoes_a_wandering_height(case):
    ranges = pd.read_csv(case / "pressure.csv").range
    table = drifting(case, 124.9 + 15 * np.cos(ranges / 240))
    errors = [
        error_within_the_aperture(
            sb.extract("reflection", table, case / "study.toml", unmigrated=flat), case
        )
        for flat in (False, True)
    ]
    assert errors[0] < 0.05
    assert errors[1] > 10 * errors[0]


def test_a_trend_of_phase_and_an_unknown_level_are_taken_out(case):
    table = pd.read_csv(case / "pressure.csv")
    p = coefficient(table) * 5000 * np.exp(2j + 6j * 126 / np.hypot(table.range, 126))
    table = table.assign(real=np.real(p), imag=np.imag(p))
    assert "add --detrend" in sb.extract("reflection", table, case / "study.toml").warnings
    mended = sb.extract("reflection", table, case / "study.toml", detrend=1)
    assert error_within_the_aperture(mended, case) < 0.1


def test_the_extracted_sigmas_cover_the_noise(case):
    table = pd.read_csv(case / "pressure.csv")
    table[["real", "imag"]] += np.random.default_rng(1).normal(0, 5e-5, (len(table), 2))
    found = sb.extract("reflection", table, case / "study.toml")
    misses = (coefficient(found) - coefficient(pd.read_csv(case / "reflection.csv"))) / found.sigma
    assert 0.2 < float(np.sqrt((abs(misses)[found.supported == 1] ** 2).mean() / 2)) < 1.2


def test_the_exact_profile_and_the_fit_that_follows(case, tmp_path):
    unknown = [{"name": name, "sigma": 200} for name in TRUTH]
    result = sb.invert(basin(case, case / "reflection.csv", unknown=unknown))
    assert profile_error(result) < 4.5
    assert result.stable_depth == pytest.approx(51, abs=0.5)
    np.testing.assert_allclose(result.value, [1483.34, 1514.96, 2200], rtol=0, atol=0.01)
    assert "better start" not in result.warnings
    assert "traps a mode above 119 Hz" in result.warnings
    assert "with the water lowered to 1490 m/s" in result.warnings
    sb.report(result, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert all(words in page for words in ("Phase at 220 Hz", "Born series", "Gelfand-Levitan"))


def test_the_studys_own_model_gives_the_trapping_frequency(case):
    assert "above 119 Hz" in sb.invert(case / "study.toml", overrides=TRUTH).warnings
    assert "traps" not in sb.invert(case / "study.toml").warnings


def test_a_gentle_seabed_is_recovered_by_both_series_with_honest_error_bars(case):
    gentle = {
        "sediment.speed": [1495, 1510, 1500],
        "sediment.thickness": 10,
        "halfspace.speed": 1500,
    }
    rows = pd.read_csv(case / "reflection.csv").assign(sigma=0.02)

    def profile(seed, **tables):
        data = sb.simulate(basin(case, rows), overrides=gentle, noise=seed > 0, seed=seed)
        return sb.invert(basin(case, data, **tables)).sel(profile_depth=slice(1, 20))

    exact = profile(0, ensemble={"members": 300})
    truth = np.interp(exact.profile_depth, [0, 5, 10], [1495, 1510, 1500])
    assert abs(exact.profile_speed - truth).max() < 2.5
    assert abs(exact.profile_born - truth)[:12].max() < 2.5
    assert "water lowered" not in exact.warnings
    spread = np.std([profile(seed).profile_speed for seed in range(1, 30)], axis=0)
    assert float(spread.mean() / exact.profile_sigma.mean()) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"grazing_angle": [95], "real": 0.1, "imag": 0}, "0 to 90"),
        ({"grazing_angle": [5], "real": 0.1}, "imag"),
        ({"grazing_angle": [5], "real": 12, "imag": 0}, "bottom_loss"),
        ({"grazing_angle": [5, 5], "real": 0.1, "imag": 0}, "duplicate"),
        ({"grazing_angle": np.linspace(0.1, 1.5, 30), "real": 0.1, "imag": 0}, "radians"),
        ({"grazing_angle": [5], "real": 0.1, "imag": 0}, "at least 20 angles"),
        ({"grazing_angle": [5], "bottom_loss": 3}, "needs a complex"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused(case, table, cause):
    with pytest.raises(sb.InputError, match=cause):
        sb.invert(basin(case, {"frequency": 220} | table))


def test_a_simulated_table_is_read_back(command, case):
    study = case / "study.toml"
    command("simulate", study, "--derivatives", "-o", "own.csv")
    rows = command.json("simulate", study, "--set", "data.file=own.csv", "--derivatives")["data"]
    assert [row["value"] for row in rows] == pd.read_csv("own.csv")[
        ["real", "imag"]
    ].values.tolist()
    assert len(rows[0]["derivatives"]["halfspace.speed"]) == 2
    assert set(command.json("invert", study)["profile"][0]) >= {"depth", "speed"}
