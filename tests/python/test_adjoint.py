"""The adjoint method on Hermand, Berrada and Asch's study."""

import re
import tomllib

import numpy as np
import pytest
import subbottom as sb

pytestmark = pytest.mark.filterwarnings("ignore::subbottom.ResultWarning")
TONES = [200, 250, 315, 400, 500, 630, 800]


@pytest.fixture
def clay(root):
    """Gives the example's study, with data from the parabolic equation."""

    def make(kinds, tones=TONES, **ensemble):
        truth = root / "tests/cases/soft-clay/study.toml"
        heard = sb.field(truth, tones, depths=[20.1, 25.1, 30.1, 35.1], model="pe")
        study = tomllib.loads((root / "examples/soft-clay/study.toml").read_text())
        study["data"] = [{"kind": kind, "file": heard} for kind in kinds]
        study["ensemble"] |= ensemble
        return study

    return make


def test_nine_starts_in_ten_recover_both_speeds(clay, tmp_path):
    result = sb.invert(clay(["pressure"], TONES[:4]))
    speeds = result.member_value.sel(parameter=["sediment.speed", "halfspace.speed"])
    assert (abs(speeds - np.array([1470, 1530])) < 0.5).all("parameter").sum() >= 90
    starts = result.path_value.isel(path=0).sel(parameter="halfspace.speed")
    assert starts.std() == pytest.approx(100 / 12**0.5, rel=0.2)
    sb.report(result, tmp_path / "page.html")
    assert "Mismatch against halfspace.density" in (tmp_path / "page.html").read_text()


def test_a_descent_spends_few_gradients_at_its_minimum(clay):
    """Eight starts take some thirty iterations each. A futile line search adds twenty trials."""
    study = clay(["pressure"], TONES[:4], members=0)
    study["layer"][0]["speed"] += 0.5  # So that no model fits exactly.
    assert 8 * 15 < sb.invert(study).evaluations < 8 * 50


def test_a_short_tape_changes_no_estimate(clay):
    study = clay(["pressure"], TONES[:2], members=0)
    short = sb.invert(study, overrides={"solver.tape_megabytes": 0.01})
    np.testing.assert_array_equal(short.value, sb.invert(study).value)


@pytest.mark.parametrize(("kind", "quieter"), [("pressure", 0), ("velocity_z", 15)])
def test_members_hear_the_papers_noise(clay, root, kind, quieter):
    """A member's first mismatch is the noise's share of the data, less that along the signal."""
    settings = {"members": 200, "perturb": ["data"], "ambient_noise": 0.1, "quieter_z": quieter}
    study = clay([kind], [200, 250], **settings)
    truth = root / "tests/cases/soft-clay/study.toml"
    study |= tomllib.loads(truth.read_text())
    study["unknown"] = [{"name": "sediment.speed", "bounds": [1469, 1471]}]
    result = sb.invert(study)

    column = sb.field(truth, [200, 250], depths=np.linspace(2, 111, 23), model="pe")
    noise = 0.01 * (column.pressure_real**2 + column.pressure_imag**2).mean()
    noise *= 1 if kind == "pressure" else 10 ** (-quieter / 10) / (3 * 1.5e6**2)
    heard = study["data"][0]["file"]
    power = (heard[f"{kind}_real"] ** 2 + heard[f"{kind}_imag"] ** 2).mean("depth")
    expected = float((0.75 * noise / (power + noise)).mean())
    assert float(result.path_mismatch.isel(path=0).mean()) == pytest.approx(expected, rel=0.12)


def test_a_search_takes_all_three_components_from_the_parabolic_equation(clay):
    study = clay(["pressure", "velocity_r", "velocity_z"], [200, 315], members=0)
    study["solver"] = {"model": "pe"}
    result = sb.invert(study, overrides={"solver.method": "stochastic"})
    assert result.mismatch < 1e-3
    assert result.value.sel(parameter="halfspace.speed") == pytest.approx(1530, abs=1)


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({"solver.model": "modes"}, "adjoint is that of the parabolic"),
        ({"solver.pade_terms": 11}, "give 2 to 10"),
        ({"solver.pade_terms": 2, "solver.max_angle": 80}, "2 terms cannot reach"),
        ({"solver.tape_megabytes": 0}, "give 0.01 to 4096"),
        ({"solver.field_tolerance": 0}, "solver.field_tolerance"),
        ({"source.range": 9e7, "solver.model": "claerbout"}, "over the limit"),
    ],
)
def test_settings_that_cannot_work_are_refused(clay, overrides, cause):
    with pytest.raises(sb.InputError, match=re.escape(cause)):
        sb.invert(clay(["pressure"], [200]), overrides=overrides)
