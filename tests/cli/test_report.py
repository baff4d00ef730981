"""What a report says and draws. tests/browser has how it loads."""

import csv
import re
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import xarray

SVG = "{http://www.w3.org/2000/svg}"


def figures(path):
    drawings = re.findall(r"<svg .*?</svg>", Path(path).read_text())
    assert not [d for d in drawings if re.search(r"\b(nan|inf)\b", d)]
    return {svg.findtext(f"{SVG}title"): svg for svg in map(ElementTree.fromstring, drawings)}


def read_off(figure, colour):
    """The points of the longest path of a colour, by the ticks' labels, as a reader would."""
    ticks = {"v4": [], "h-4": []}
    for mark, label in pairwise(figure):
        if found := re.fullmatch(r"M(\S+) (\S+?)(v4|h-4)", mark.get("d", "")):
            ticks[found[3]].append(
                (float(found[1 if found[3] == "v4" else 2]), float(label.text.replace("−", "-")))
            )
    paths = [p.get("d") for p in figure if colour in (p.get("fill"), p.get("stroke"))]
    pixels = np.array(re.findall(r"[ML]([\d.]+) ([\d.]+)", max(paths, key=len)), float)
    fits = [np.polyfit(*np.transpose(axis), 1) for axis in ticks.values()]
    assert fits[1][0] > 0, "depth must run downwards"
    return np.polyval(fits[0], pixels[:, 0]), np.polyval(fits[1], pixels[:, 1])


@pytest.mark.parametrize("members", [0, 3000])
@pytest.mark.slow
def test_the_profile_and_its_bands_are_the_results(subbottom, members):
    subbottom(
        "invert",
        "study.toml",
        "--set",
        f"ensemble.members={members}",
        "-o",
        "r.nc",
        "--report",
        "r.html",
    )
    result = xarray.load_dataset("r.nc")
    drawn = figures("r.html")
    speed, depth = read_off(drawn["Profile of sound speed"], "#1a1a1a")
    inner = result.isel(parameter=slice(1, 5))
    assert np.interp(inner.depth, depth, speed) == pytest.approx(inner.value.values, abs=1)
    for colour, sigmas in (("#bbe1f6", 1.96), ("#56b4e9", 0.674)):
        width, depth = read_off(drawn["Uncertainty of sound speed"], colour)
        half = len(depth) // 2
        assert -np.interp(inner.depth, depth[:half], width[:half]) == pytest.approx(
            sigmas * inner.sigma.values, rel=0.15
        )
    assert {"Fit of wavenumber", "Residuals of wavenumber", "Correlations", "Convergence"} < set(
        drawn
    )
    assert ("Member statuses" in drawn) == (members > 0)


def test_every_route_gives_one_page(subbottom):
    run = ["invert", "study.toml", "--set", "ensemble.members=200"]
    subbottom(*run, "--report", "alone.html")
    subbottom(*run, "-o", "r.nc")
    assert subbottom("report", "r.nc").stdout == Path("alone.html").read_text()


def test_a_missing_mode_breaks_its_dispersion_curve(subbottom):
    subbottom("modes", "study.toml", "-f", "20:100:1", "--report", "r.html", "-o", "r.nc")
    drawn = figures("r.html")
    assert any(title.startswith("Mode shapes at") for title in drawn)
    third = max((p.get("d") for p in drawn["Group speed"] if p.get("stroke") == "#009e73"), key=len)
    assert (
        len(re.findall("[ML]", third))
        == xarray.load_dataset("r.nc").group_speed.sel(mode=3).count()
    )


@pytest.mark.parametrize(
    ("overrides", "status", "warning"),
    [
        (["water.speed=1503"], 0, "does not explain them"),
        (
            ["unknown.bounds=[1400, 1700]", "sediment.speed[5]=1690", "halfspace.speed=1790"],
            0,
            "on a bound",
        ),
        (["unknown.sigma=0.1"], 0, "do not constrain"),
        (
            ["uncertain=[{name='halfspace.speed', sigma=20}]", "ensemble.members=200"],
            0,
            "leave out",
        ),
        (["solver.max_iterations=1", "solver.method=svd"], 1, "did not converge"),
    ],
)
@pytest.mark.slow
def test_warnings_open_the_page(subbottom, overrides, status, warning):
    subbottom(
        "invert",
        "study.toml",
        *(f"--set={o}" for o in overrides),
        "--report",
        "r.html",
        status=status,
    )
    page = Path("r.html").read_text()
    assert page.index(warning) < page.index("<h2>")
    assert figures("r.html")


@pytest.mark.parametrize(
    "line",
    [
        "modes study.toml -f 1",
        "modes study.toml -f 50 --set solver.loss=exact --set sediment.attenuation=0.3",
        "modes {examples}/kraken-file/slope.env",
        "modes {casts}/study.toml -f 30:90:10 --members {casts}/members.csv",
        "simulate study.toml --derivatives",
        "bench study.toml --backend cpu",
        "resolve {examples}/mud-patch/study.toml",
        "resolve {examples}/ratios-and-wavenumbers/study.toml",
        pytest.param(
            "invert {examples}/../tests/cases/observables/study.toml", marks=pytest.mark.slow
        ),
        "simulate {examples}/../tests/cases/observables/study.toml --derivatives",
        "invert study.toml --set unknown.basis=spectral --set ensemble.members=50",
        "invert study.toml --set unknown.basis=slabs --set data.bias=1e-5",
        pytest.param("invert study.toml --set ensemble.members=1", marks=pytest.mark.slow),
        pytest.param(
            "invert {examples}/mud-layer/study.toml --set ensemble.members=0",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_every_kind_of_result_has_a_whole_report(subbottom, root, line):
    words = line.format(examples=root / "examples", casts=root / "examples/many-casts").split()
    subbottom(*words, "-o", "r.nc", "--report", "r.html")
    assert "cannot be drawn" not in Path("r.html").read_text()
    assert figures("r.html") or "no mode is trapped" in Path("r.html").read_text()
    assert xarray.load_dataset("r.nc").attrs["format_version"] == 1


def test_what_is_not_a_result_is_refused(subbottom):
    subbottom("invert", "study.toml", "-o", "r.nc")
    result = xarray.load_dataset("r.nc")
    result.assign_attrs(format_version=99).to_netcdf("newer.nc")
    xarray.Dataset({"x": ("n", [1.0])}).to_netcdf("other.nc")
    Path("cut.nc").write_bytes(Path("r.nc").read_bytes()[:9000])
    causes = {
        "newer.nc": "upgrade",
        "other.nc": "not a result",
        "cut.nc": "not a whole",
        "study.toml": "NetCDF",
        "absent.nc": "does not exist",
    }
    for name, cause in causes.items():
        assert cause in subbottom("report", name, "-o", "r.html", status=2).stderr
    assert ".html" in subbottom("report", "r.nc", "-o", "r.nc", status=2).stderr
    assert not list(Path().glob("*.html")) + list(Path().glob(".*"))


def test_no_text_becomes_a_formula_in_a_csv(subbottom, edit):
    edit("study.toml", 'name = "sediment"', 'name = "-2-3"')
    edit("study.toml", "sediment.speed", "-2-3.speed")
    subbottom("invert", "study.toml", "--set", 'title="=1+1"', "-o", "r.csv")
    with open("r.csv") as table:
        cells = [cell for row in csv.reader(table) for cell in row]
    assert "'-2-3.speed[0]" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "-2-3"))]
