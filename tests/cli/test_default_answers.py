"""With default settings the answer is right, or a warning says why it is not."""

from pathlib import Path

import pytest

SOFT = ("field", "study.toml", "-f", "400", "--depths", "5,10,15", "--source-depth", "12")
STEEP = "trapped modes do not carry this field"
SLOPE = """
[track]
bathymetry = "slope.csv"
origin = "source"
"""


def column(rows, key):
    return [row[key] for row in rows]


def test_mud_is_recovered_from_a_full_wave_field(subbottom, enter):
    enter("mud-bias")
    result = subbottom.json("invert", "mud.toml")
    assert result["warnings"] == []
    for row, truth in zip(result["parameters"], [1510, 1.5, 0.2], strict=True):
        assert abs(row["value"] - truth) < 3 * row["sigma"]


def test_silt_is_recovered(subbottom, enter):
    enter("silt-bias")
    result = subbottom.json("invert", "study.toml")
    assert result["warnings"] == []
    assert column(result["parameters"], "value")[:2] == pytest.approx([1525, 1590], abs=0.01)


def test_a_mode_near_cutoff_has_krakencs_loss(subbottom, enter):
    enter("cutoff-loss")
    assert subbottom.json("modes", "shelf.env")["modes"][12]["attenuation"] == pytest.approx(
        5.42e-4, abs=1e-6
    )


def test_a_buried_source_gives_the_full_waves_loss(subbottom, enter):
    enter("buried-source")
    result = subbottom.json(
        *("field", "study.toml", "-f", 100, "--ranges", 2000),
        *("--depths", "5,10,20,30,38", "--source-depth", 55),
    )
    assert result["warnings"] == []
    assert column(result["field"], "transmission_loss") == pytest.approx(
        [87.64, 91.59, 76.26, 79.64, 71.67], abs=0.02
    )


@pytest.mark.parametrize(
    "changes",
    [
        [],
        ["a.speed=[300, 5000]", "a.density=[1.1, 3]", "a.attenuation=2"],
        ["a.density=0.2", "a.speed=340"],
    ],
)
def test_an_empty_layer_changes_nothing(subbottom, enter, changes):
    enter("empty-layer")
    options = ("-f", "5000,20000", "--tolerance", "1e-12")
    bare = subbottom.json("modes", "bare.toml", *options)["modes"]
    found = subbottom.json("modes", "zero.toml", *options, *(f"--set={c}" for c in changes))
    assert column(found["modes"], "wavenumber") == pytest.approx(
        column(bare, "wavenumber"), rel=0, abs=1e-12
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 4])
def test_the_estimate_is_no_rival_of_its_own_in_data_without_noise(subbottom, enter, seed):
    enter("exact-data")
    assert subbottom("field", "true.toml", "-f", "60,120,220,320", "-o", "p.csv", "-q").stderr == ""
    result = subbottom.json("invert", "study.toml", "--seed", seed)
    assert column(result["parameters"], "value")[:3] == pytest.approx([1520, 1710, 1810], abs=0.01)
    assert result["warnings"] == []


def test_trapped_modes_over_a_soft_seabed_point_to_the_model_that_is_right(subbottom, enter):
    enter("soft-seabed")
    [warning] = subbottom.json(*SOFT, "--ranges", 500)["warnings"]
    assert STEEP in warning
    assert 'solver.model = "pe"' in warning
    marched = subbottom.json(*SOFT, "--ranges", 500, "--set", "solver.model=pe")
    assert column(marched["field"], "transmission_loss") == pytest.approx([76.4, 60.1, 51.7], abs=1)


def test_the_warning_says_how_far_steep_sound_matters(subbottom, enter):
    enter("soft-seabed")
    [warning] = subbottom.json(*SOFT, "--ranges", "300:20000:100")["warnings"]
    reach = float(warning.split("matters out to ")[1].split()[0])
    assert 1000 < reach < 5000
    assert subbottom.json(*SOFT, "--ranges", 2 * reach)["warnings"] == []


def test_a_head_wave_that_outlasts_the_modes_is_noticed(subbottom, enter):
    enter("mud-bias")
    [warning] = subbottom.json(
        *("field", "mud.toml", "-f", 200, "--ranges", 40000, "--depths", "20,50"),
        *("--set=mud.speed=1502", "--set=mud.attenuation=1", "--set=water.thickness=35"),
        *("--set=halfspace.speed=1530", "--set=halfspace.attenuation=0"),
    )["warnings"]
    assert STEEP in warning


def test_an_inversion_says_when_its_estimate_needs_steep_sound(subbottom, enter):
    enter("soft-seabed")
    subbottom(*SOFT, "--depths", "2:26:6", "--ranges", 500, "--model", "pe", "-o", "p.csv")
    with Path("study.toml").open("a") as study:
        study.write('\n[source]\ndepth = 12\nrange = 500\n[[data]]\nkind = "pressure"\n')
        study.write('file = "p.csv"\n[[unknown]]\nname = "halfspace.density"\nbounds = [1.1, 2]\n')
    assert any(STEEP in text for text in subbottom.json("invert", "study.toml")["warnings"])
    marched = subbottom.json("invert", "study.toml", "--set", "solver.model=pe")
    assert marched["parameters"][0]["value"] == pytest.approx(1.2, abs=0.01)
    assert not any(STEEP in text for text in marched["warnings"])


def test_steep_sound_that_the_fit_partly_absorbs_is_noticed(subbottom, enter):
    enter("steep-bias")
    assert any(STEEP in text for text in subbottom.json("invert", "absorbed.toml")["warnings"])


def test_an_estimate_that_stops_at_a_cutoff_gets_no_sigma_from_the_jump(subbottom, enter):
    enter("steep-bias")
    result = subbottom.json("invert", "cutoff.toml")
    assert any(STEEP in text for text in result["warnings"])
    assert result["parameters"][1]["sigma"] > 0.1


def test_a_field_may_have_a_half_space_above_it(subbottom):
    """The guide is its own mirror image, so the field is too."""
    Path("slab.env").write_text(
        "'slab'\n100\n1\n'CAW'\n0 1700 0 1.8 0.5 0\n0 0 60\n0 1500 0 1 0 0\n60 1500 /\n"
        "'A' 0\n60 1700 0 1.8 0.5 0\n0 1700\n10\n1\n30 /\n2\n12 48 /\n"
    )
    above, below = subbottom.json("field", "slab.env", "--ranges", 4000)["field"]
    assert above["pressure"] == pytest.approx(below["pressure"], rel=1e-5)
    assert 50 < above["transmission_loss"] < 80


def test_a_field_gives_each_warning_once_for_all_its_frequencies(subbottom, enter):
    enter("buried-source")
    Path("slope.csv").write_text("range,depth\n0,40\n9000,22\n")
    with Path("study.toml").open("a") as study:
        study.write(SLOPE)
    warnings = subbottom.json(
        *("field", "study.toml", "-f", "2:200:6", "--ranges", 9000),
        *("--depths", 10, "--source-depth", 10),
    )["warnings"]
    [silent] = [text for text in warnings if "no mode is trapped" in text]
    [thinned] = [text for text in warnings if "cut off" in text]
    assert "more frequencies up to 32 Hz" in silent
    assert "more frequencies up to 200 Hz" in thinned
    assert len(warnings) <= 3


@pytest.mark.parametrize("model", ["modes", "pe"])
def test_a_grid_may_start_at_zero(subbottom, enter, model):
    enter("buried-source")
    rest = ("study.toml", "--depths", 10, "--source-depth", 10, "--model", model)
    found = subbottom.json("field", *rest, "-f", "0:200:100", "--ranges", "0:4000:2000")
    assert sorted(text.split(" is left out")[0] for text in found["warnings"]) == [
        "0 Hz",
        "the range 0",
    ]
    assert (
        found["field"]
        == subbottom.json("field", *rest, "-f", "100,200", "--ranges", "2000,4000")["field"]
    )
    assert "positive range" in subbottom("field", *rest, "-f", 100, "--ranges", 0, status=2).stderr
    assert subbottom.json("modes", "study.toml", "-f", "0,50")["modes"][0]["frequency"] == 50
