"""A cast with a slip in it is read rightly or named, and a true one runs in silence."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

CAST = [(0, 1520), (20, 1515), (40, 1495), (80, 1490)]


@pytest.fixture
def run(subbottom, enter):
    """The warnings for a cast in 80 m of water. The modes are left in out.csv."""
    enter("misread-casts")

    def run(rows=CAST, title="", *, entry="water.speed", thickness=80):
        Path("c.csv").write_text(f"{title}\ndepth,speed\n" + "".join(f"{z},{c}\n" for z, c in rows))
        settings = [f"--set={entry}=c.csv", f"--set=water.thickness={thickness}"]
        told = subbottom("modes", "study.toml", "-f", "50", *settings, "-o", "out.csv").stderr
        return [line for line in told.splitlines() if line.startswith("warning")]

    return run


def munk(depths):
    eta = 2 * (np.asarray(depths) - 1300) / 1300
    return list(zip(depths, 1500 * (1 + 0.00737 * (eta - 1 + np.exp(-eta))), strict=True))


@pytest.mark.parametrize(
    ("title", "metres", "metres_a_second"),
    [
        ("# depth/ft", 0.3048, 1),
        ("# depth / ft, speed / (m/s)", 0.3048, 1),
        ("# z/feet c/(ft/s)", 0.3048, 0.3048),
        ("# sound_speed/km/s", 1, 1000),
        ("# Cast 4: depth_ft", 0.3048, 1),
        ("# depth (fm)", 1.8288, 1),
        ("DEPTH IN FMS", 1.8288, 1),
        ("# depth/fm", 1.8288, 1),
        ("# depth and wave height in ft", 0.3048, 1),
        ("# wind in knots, depth in cm", 0.01, 1),
    ],
)
def test_a_stated_unit_gives_the_modes_of_the_cast_in_metres(run, title, metres, metres_a_second):
    assert run() == []
    expected = pd.read_csv("out.csv").to_numpy()
    told = run([(z / metres, c / metres_a_second) for z, c in CAST], title)
    assert told
    assert all("it is converted from" in text for text in told)
    assert pd.read_csv("out.csv").to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize(
    "title",
    [
        "XBT 14 (feet)",
        "North Elba in feet",
        "Summer thermocline (fm)",
        "# vertical units: feet",
        "# soundings in fathoms",
        "# all values in feet",
        "# tide corrected depth in ft",
        "# depth below the ship in ft",
        "# depth bins in ft",
        "# Depth, ft",
        "# pressure in dbar",
        "# sound velocity of the water in ft/s",
        "Profondeur en pieds",
    ],
)
def test_a_unit_that_may_be_a_columns_is_named(run, title):
    (warning,) = run(title=title)
    assert "this line names" in warning


@pytest.mark.parametrize(
    "title",
    [
        "Wind in knots: 12",
        "Wind: speed in knots",
        "# wind speed (ft/s)",
        "# ship speed in knots",
        "# speed of the ship in ft/s",
        "# distance from shore in km",
        "# wave height in ft",
        "# wave height, ft",
        "# wave_height/ft",
        "Significant Wave Height (ft)",
        "# Secchi depth in feet",
        "# depth accuracy in cm",
        "# Altimeter depth offset in cm: 12",
        "# station spacing (km)",
        "# sediment penetration in cm",
        "Layback (ft): 120",
        "R/V Sharp, FM sweep, over the Calvert Fm.",
        "# conductivity in mS/cm, 4 samples/ft",
    ],
)
def test_the_unit_of_another_thing_is_passed_over(run, title):
    assert run(title=title) == []


def test_a_study_may_tell_of_the_weather(run, edit):
    edit("study.toml", "72.0", "72.0  # wind in knots: 12, wave height in ft: 3")
    assert run() == []
    edit("study.toml", "18.0", "18.0  # thickness/ft")
    (warning,) = run()
    assert 'it names "ft"' in warning


def test_range_and_depth_may_share_a_unit(subbottom, enter):
    enter("swapped-bathymetry")
    field = ("field", "study.toml", "-f10", "--ranges=3000", "--depths=20", "--source-depth=20")
    Path("sw.csv").write_text("range,depth\n0,150\n3000,125\n")
    subbottom(*field, "-o", "m.csv")
    Path("sw.csv").write_text("# range and depth in km\nrange,depth\n0,0.15\n3,0.125\n")
    subbottom(*field, "-o", "km.csv")
    assert pd.read_csv("km.csv").to_numpy() == pytest.approx(pd.read_csv("m.csv").to_numpy())
    Path("sw.csv").write_text("# distance along the line in km\nrange,depth\n0,150\n3000,125\n")
    assert "range: this line names" in subbottom(*field).stderr


@pytest.mark.parametrize(
    ("rows", "line", "cause"),
    [
        ([*CAST[:3], (79, 1490), (80, 1690)], 7, "hit the bottom"),
        ([*CAST[:3], (79.4, 1490), (79.6, 1515), (79.8, 1540), (80, 1565)], 9, "hit the bottom"),
        ([*CAST[:3], (70, 1490), (80, 1640)], 7, "hit the bottom"),
        ([(0, 1405), (1, 1520), *CAST[1:]], 3, "had settled"),
        ([(0, 1430), (0.5, 1430), (1, 1520), *CAST[1:]], 4, "had settled"),
        ([*CAST[:3], (41, 1620), (80, 1620)], 6, "a step"),
        ([*CAST[:2], (21, 1650), (22, 1650), (23, 1514), *CAST[2:]], 5, "spike"),
        ([*CAST[:2], (21, 1465), (22, 1466), (23, 1465), (24, 1514), *CAST[2:]], 5, "spike"),
        ([*CAST[:2], (25, 1590), (30, 1590), (35, 1510), *CAST[2:]], 5, "spike"),
        ([(100 * z, c) for z, c in CAST], 6, "lack the rise"),
        ([(1000 * z, c) for z, c in CAST], 6, "lack the rise"),
        ([(z, 1520 - z / 400) for z in range(0, 8001, 50)], 163, "lack the rise"),
    ],
)
def test_bad_samples_and_depths_are_named(run, rows, line, cause):
    (warning,) = run(rows)
    assert f"c.csv:{line}: " in warning
    assert cause in warning


def test_centimetres_are_named_where_pressure_cannot_tell(run):
    (warning,) = run([(0, 1520), (500, 1515), (1200, 1500)], thickness=12)
    assert "if they are in cm" in warning
    (warning,) = run([(0, 1640), (600, 1660), (1800, 1690)], entry="sand.speed", thickness=72)
    assert "if they are in cm" in warning


@pytest.mark.parametrize(
    "rows",
    [
        [(0, 1540), (20, 1539), (22, 1490), (80, 1485)],  # A sharp thermocline.
        [(0, 1510), (6, 1508), (9, 1425), (80, 1422)],  # A lake in summer.
        [(0, 1405), (1, 1470), (80, 1475)],  # Meltwater.
        [(0, 1465), (2, 1505), (5, 1504), (10, 1468), (80, 1470)],  # A fjord.
        [(0, 1480), (79, 1478), (80, 1520)],  # A salt wedge.
        [*CAST, (200, 1488), (201, 1690)],  # The bad sample is not used.
        [*CAST, (1000, 1482), (4000, 1525), (8000, 1597)],
        munk(range(0, 5001, 200)),
        munk([0, 100, 1000, 4000, 8000]),
        [(0, 1500), (8000, 1500)],
    ],
)
def test_real_water_draws_no_warning(run, rows):
    assert run(rows) == []
