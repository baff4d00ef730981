"""Field data from files, and the messages for bad ones."""

from pathlib import Path

import numpy as np
import pytest

STUDY = """
[[layer]]
thickness = 100.0
speed = 1500.0
[halfspace]
speed = 1800.0
density = 1.8
[source]
depth = 40.0
range = 2000.0
[[data]]
kind = "covariance"
file = "matrices.in"
[[unknown]]
name = "source.depth"
bounds = [20.0, 60.0]
"""
DEPTHS = "--depths=20,50,80"


@pytest.fixture
def matrices(subbottom):
    """In SAGA's format, of a source at 31 m."""
    Path("study.toml").write_text(STUDY)
    lines = ["! Two tones"]
    for frequency in (30, 45):
        rows = subbottom.json("field", "study.toml", "-f", frequency, DEPTHS, "--source-depth=31")
        q = np.array([1000 * complex(*row["pressure"]) for row in rows["field"]])
        lines += [" A title, 2 (two) words", f" {frequency}.0  0.000 dB", " 3", " 20", " 50", " 80"]
        for (i, j), z in np.ndenumerate(np.outer(q, q.conj()) + 1e-3 * np.eye(3)):
            lines.append(f"{i + 1:5}{j + 1:5} ({z.real:.7E},{z.imag:.7E})")
    Path("matrices.in").write_text("\n".join(lines) + "\n")
    return lines


@pytest.mark.parametrize(("encoding", "end"), [("ascii", "\n"), ("utf-16", "\r\n\r\n")])
def test_sagas_matrices_are_read_as_they_are_saved(subbottom, matrices, encoding, end):
    Path("matrices.in").write_bytes(end.join(matrices).replace("E-", "D-").encode(encoding))
    result = subbottom.json("invert", "study.toml")
    assert [tone["frequency"] for tone in result["tones"]] == [30, 45]
    assert result["parameters"][0]["value"] == pytest.approx(31, abs=0.01)


def test_frequencies_are_picked_and_wrong_labels_overridden(subbottom, matrices):
    Path("matrices.in").write_text("\n".join("1" if x in (" 20", " 50") else x for x in matrices))
    options = ["--set=array.depths=[20,50,80]", "--set=data.frequencies=[45]"]
    options += ["--set=sampling={draws=8,chains=2,temperatures=2}", "--report=r.html"]
    result = subbottom.json("invert", "study.toml", *options)
    assert [tone["frequency"] for tone in result["tones"]] == [45]
    assert result["parameters"][0]["value"] == pytest.approx(31, abs=0.01)
    assert "cannot be drawn" not in Path("r.html").read_text()


def test_the_table_of_field_is_inverted_as_it_is(subbottom, matrices):
    subbottom("field", "study.toml", "--source-depth=52", "-o", "p.csv")
    result = subbottom.json(
        "invert", "study.toml", "--set=data.kind=pressure", "--set=data.file=p.csv"
    )
    assert result["parameters"][0]["value"] == pytest.approx(52, abs=0.01)


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        (8, "1 2 (0.5,0.5)", "at 30 Hz is not Hermitian: entry (2, 1)"),
        (7, "1 1 (-5.0,0.0)", "not positive semi-definite"),
        (3, "4", "declares 4 sensors, but has 3 depths and 9 entries"),
        (6, "104", "a phone at 104 m is below the seafloor, at 100 m"),
        (9, "1 2 (0.5,0.5)", 'should be "1 3 (real, imag)"'),
        (8, "1 2 (0,5,0,5)", "decimal points"),
        (-1, "3 3 (1.5,0.0", "cut short"),
        (-1, "", "3 depths and 8 entries"),
    ],
)
def test_a_bad_matrix_is_refused(subbottom, matrices, line, text, message):
    matrices[line] = text
    Path("matrices.in").write_text("\n".join(matrices))
    error = subbottom("invert", "study.toml", status=2).stderr
    assert "matrices.in" in error
    assert message in error


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("array.depths=[20,50]", "has 3 sensors, but array.depths has 2"),
        ("array.offset=25", "a phone at 105 m is below the seafloor"),
        ("data.frequencies=[40]", "choose among 30, 45"),
        ("data.noise=[1,2,3]", "3 numbers for 2 frequencies"),
        ("data.source_magnitude=1", "a known source needs snapshots"),
        ("scan=[{parameters=['source.dept']}]", "source.depth"),
    ],
)
def test_a_bad_setting_is_refused(subbottom, matrices, setting, message):
    assert message in subbottom("invert", "study.toml", "--set", setting, status=2).stderr
