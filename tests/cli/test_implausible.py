"""Input that parses but is more likely a slip than a seabed is read rightly, or named."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

MODES = ("modes", "study.toml", "-f", "20")
FIELD = ("field", "study.toml", "-f", "10", "--ranges", "3000", "--depths", "20")
FIELD += ("--source-depth", "20")
BAY = ("field", "bay.env", "--ranges", "1000")


def said(subbottom, *arguments):
    """The warnings, which the result holds and which are printed once."""
    warnings = subbottom.json(*arguments)["warnings"]
    assert subbottom(*arguments).stderr == "".join(f"warning: {text}\n" for text in warnings)
    return warnings


@pytest.mark.parametrize("name", ["feet_title.csv", "feet_depth_title.csv"])
def test_a_cast_whose_title_says_feet_gives_the_modes_of_the_cast_in_metres(subbottom, enter, name):
    enter("misread-casts")
    subbottom(*MODES, "-o", "m.csv")
    told = subbottom(*MODES, "--set", f"water.speed={name}", "-o", "ft.csv").stderr
    assert f"{name}:1: depth: it is converted from feet" in told
    assert pd.read_csv("ft.csv").to_numpy() == pytest.approx(pd.read_csv("m.csv").to_numpy())


def test_conductivity_is_no_speed(subbottom, enter):
    enter("misread-casts")
    told = subbottom(*MODES, "--set", "water.speed=ctd_c.csv", status=2).stderr
    assert "ctd_c.csv:2: speed: 41.5 " in told
    assert "conductivity" in told


@pytest.mark.parametrize(
    ("entry", "start", "cause"),
    [
        ("water.speed=fill999.csv", "fill999.csv:6: speed: 999.99 ", "fill value"),
        ("water.speed=short.csv", "short.csv:4: speed", "69% of the layer is extrapolated"),
        ("water.speed[3]=1400", "--set", "spike"),
        ("water.speed=1150", "--set", "not that of water"),
        ("water.speed=[5020, 4890]", "--set", "ft/s"),
        ("water.density=24.5", "--set", "not that of water"),
        ("water.attenuation=0.5", "--set", "more than water has"),
        ("sand.attenuation=9.99", "--set", "fill value"),
        ("halfspace.speed=5840", "--set", "ft/s"),
    ],
)
def test_an_implausible_environment_is_named_once(subbottom, enter, entry, start, cause):
    enter("misread-casts")
    assert said(subbottom, *MODES) == []
    for command in (MODES, FIELD):
        (warning,) = [text for text in said(subbottom, *command, "--set", entry) if cause in text]
        assert warning.startswith(start)


def test_a_unit_in_a_comment_of_the_study_is_named(subbottom, enter, edit):
    enter("misread-casts")
    edit("study.toml", "72.0", "72.0  # m, which is 236 ft; 5 km from Ft Pierce")
    assert said(subbottom, *MODES) == []
    edit("study.toml", "18.0", "18.0  # feet")
    (warning,) = said(subbottom, *MODES)
    assert warning.startswith('study.toml:10: comment: it names "feet"')


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("water.speed[0]\n1530\n999.99\n", "m.csv:3: water.speed[0]: 999.99 m/s"),
        ("water.speed[0],water.speed[1]\n35,35\n", "m.csv:2: water.speed[0]: 35 m/s"),
        ("water.thickness\n70\n999\n74\n", "m.csv:3: water.thickness: 999 m"),
        ("water.thickness\n70\n200\n", "m.csv:3: water.thickness: here the cast's depths"),
        ("# depths in feet\nwater.thickness\n70\n", "m.csv:1: water.thickness: this line names"),
    ],
)
def test_implausible_members_are_named(subbottom, enter, table, message):
    enter("misread-casts")
    Path("m.csv").write_text(table)
    (warning,) = said(subbottom, *MODES, "--members", "m.csv")
    assert warning.startswith(message)


@pytest.mark.parametrize("model", ["modes", "pe"])
def test_swapped_bathymetry_is_refused(subbottom, enter, model):
    enter("swapped-bathymetry")
    told = subbottom(*FIELD, "--model", model, status=2).stderr
    assert "sw.csv:2: " in told
    assert "a slope of 198 in 1" in told
    Path("sw.csv").write_text("range,depth\n150,0\n200,2000\n350,5000\n")
    assert "sw.csv:4: " in subbottom(*FIELD, "--model", model, status=2).stderr


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,150\n1500,60\n3000,340", None),  # A seamount.
        ("0,150\n0.1,150.3\n3000,160", None),  # Scatter between close soundings.
        ("0,150\n1000,150\n1001,300", "sw.csv:4: layer1.thickness: it goes from 150 m"),
        ("0,150\n30,350", "a slope of 6.67 in 1"),
        ("0,150\n30,160", "sw.csv:3: range: the table ends at 30 m"),
        ("0,150\n1500,999\n3000,160", "sw.csv:3: layer1.thickness: 999 m"),
        ("0,150\n3000,700", "sw.csv:3: layer1.thickness: here the cast's depths"),
    ],
)
def test_odd_bathymetry_runs_and_is_named(subbottom, enter, rows, message):
    enter("swapped-bathymetry")
    Path("sw.csv").write_text(f"range,depth\n{rows}\n")
    named = [text for text in said(subbottom, *FIELD) if "sw.csv" in text]
    assert [message in text for text in named] == ([True] if message else [])


def test_warnings_of_input_are_said_even_if_the_run_is_refused(subbottom, enter):
    enter("misread-casts")
    told = subbottom(*FIELD[:-2], "--set", "water.speed=short.csv", status=2).stderr
    assert told.startswith("warning: short.csv")


def test_a_second_source_is_named_unless_one_is_chosen(subbottom, enter):
    enter("two-sources")
    (warning,) = [text for text in said(subbottom, *BAY) if "bay.env" in text]
    assert warning.startswith("bay.env:16: source depths")
    assert "40 m is left out; choose a source with --source-depth" in warning
    assert "bay.env" not in subbottom(*BAY, "--source-depth", "40").stderr
    assert said(subbottom, "modes", "bay.env") == []


@pytest.mark.parametrize(
    ("old", "new", "more", "message"),
    [
        ("2\n20.0", "1\n20.0", (), "bay.env:16: source depths: as in KRAKEN, only the 1 counted"),
        ("11\n5.0", "1\n5.0", (), "bay.env:18: receiver depths: as in KRAKEN, only the 1 counted"),
        ("5.0 55.0", "5.0 9.0 55.0", (), "11 are counted above, but the line gives 3"),
        ("1400.0 1800.0", "1400.0 1600.0", ("--model", "pe"), "upper phase-speed limit"),
        ("60.0 1490.0 /", "30 999.99 /\n60 1490 /", (), "bay.env:7: 999.99 m/s"),
        ("70.0 1800.0", "70.0 9999.0", (), "bay.env:12: 9999 m/s"),
        ("'Bay'", "'Bay, depths in feet'", (), 'bay.env:1: title: it names "feet"'),
    ],
)
def test_what_is_amiss_in_a_kraken_file_is_named(subbottom, enter, edit, old, new, more, message):
    enter("two-sources")
    edit("bay.env", old, new)
    assert sum(message in text for text in said(subbottom, *BAY, *more)) == 1


def reading(subbottom, change, *more, heading="value", title="", status=0):
    """What is said of mag.csv with its values changed."""
    table = pd.read_csv("mag.csv")
    table[heading] = change(table.pop("value"))
    Path("d.csv").write_text(title + table.to_csv(index=False))
    command = ("modes", "study.toml", "--set", "data.file=d.csv", *more)
    return subbottom(*command, status=status).stderr


def loss(magnitude):
    return -20 * np.log10(magnitude)


def test_decibels_are_named_with_their_conversion(subbottom, enter):
    enter("decibels")
    told = subbottom("invert", "study.toml", "--set", "data.file=tl.csv", "--dry-run").stderr
    assert "tl.csv: value: 36.7587 " in told
    for each in (
        told,
        reading(subbottom, lambda p: 180 - loss(p)),
        reading(subbottom, lambda p: 180 - loss(p), "--set", "data.source_magnitude=180"),
        reading(subbottom, lambda p: 180 - loss(p), "--set", "data.source_magnitude=1e9"),
        reading(subbottom, loss, "--set", "data.source_magnitude=1"),
        reading(subbottom, lambda p: loss(p) - 34, title="Relative level (dB)\n"),
        reading(subbottom, lambda p: -loss(p), status=2),
        reading(subbottom, loss, heading="value (dB re 1 µPa)", status=2),
        reading(subbottom, loss, heading="TL", status=2),
    ):
        assert "10^(-TL/20)" in each


@pytest.mark.parametrize("scale", [1, 1e3, 6e3, 1e4, 1e6, 1e9])
def test_magnitudes_of_any_size_draw_no_warning(subbottom, enter, scale):
    enter("decibels")
    assert reading(subbottom, lambda p: scale * p, title="# magnitude in µPa\n") == ""


@pytest.mark.parametrize(("mark", "cause"), [(9999, "fill value"), (0, "dead sensor")])
def test_a_value_that_was_not_measured_is_named(subbottom, enter, mark, cause):
    enter("decibels")
    told = reading(subbottom, lambda p: p.mask(p.index == 10, mark))
    assert "d.csv: at 600 Hz and depth 8 m" in told
    assert cause in told
