"""The CSV that `field` writes serves as data of any kind that it holds."""

from pathlib import Path

import pytest

GUIDE = """
[[layer]]
thickness = 80
speed = 1500

[halfspace]
speed = 1700
density = 1.8
attenuation = 0.3

[source]
depth = 30
"""
TRACK = """
[track]
bathymetry = "slope.csv"
origin = "{origin}"
"""
SOUGHT = """
[[unknown]]
name = "halfspace.speed"
bounds = [1620, 1800]

[[data]]
kind = "{kind}"
file = "field.csv"
"""


@pytest.mark.parametrize(
    ("kind", "origin"),
    [
        ("velocity_r", None),
        ("velocity_z", None),
        ("magnitude", None),
        ("pressure", "array"),
        ("pressure", "source"),
    ],
)
def test_a_field_is_inverted_as_it_was_written(subbottom, kind, origin):
    Path("slope.csv").write_text("range,depth\n0,80\n5000,84\n")
    guide = GUIDE + (TRACK.format(origin=origin) if origin else "")
    Path("true.toml").write_text(guide)
    grid = ("-f", "60,110", "--ranges", 5000, "--depths", "5:75:7")
    subbottom("field", "true.toml", *grid, "-o", "field.csv")
    Path("study.toml").write_text(guide.replace("1700", "1670") + SOUGHT.format(kind=kind))
    result = subbottom.json("invert", "study.toml")
    assert result["parameters"][0]["value"] == pytest.approx(1700, abs=0.2)
    assert result["warnings"] == []


def test_a_range_that_contradicts_the_sources_is_refused_along_a_track(subbottom):
    Path("slope.csv").write_text("range,depth\n0,80\n5000,84\n")
    Path("field.csv").write_text("frequency,range,depth,real,imag\n60,4000,5,1,0\n60,4000,9,1,1\n")
    Path("study.toml").write_text(
        GUIDE + "range = 5000\n" + TRACK.format(origin="array") + SOUGHT.format(kind="pressure")
    )
    assert "has one range" in subbottom("invert", "study.toml", status=2).stderr


@pytest.mark.parametrize("kind", ["pressure", "velocity_r", "velocity_z", "magnitude"])
@pytest.mark.parametrize("respelt", [str.upper, lambda header: header.replace("_", " ").title()])
def test_the_spelling_of_a_written_fields_header_changes_nothing(subbottom, kind, respelt):
    Path("study.toml").write_text(GUIDE + SOUGHT.format(kind=kind))
    Path("true.toml").write_text(GUIDE)
    grid = ("-f", "60,110", "--ranges", 5000, "--depths", "5:75:7")
    subbottom("field", "true.toml", *grid, "-o", "field.csv")
    expected = subbottom.json("invert", "study.toml")
    header, rows = Path("field.csv").read_text().split("\n", 1)
    Path("field.csv").write_text(f"{respelt(header)}\n{rows}")
    result = subbottom.json("invert", "study.toml")
    assert result["parameters"] == expected["parameters"]
    assert result["warnings"] == []
