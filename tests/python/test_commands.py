"""The Python commands: their results, and how they share the interpreter."""

import json
import os
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pytest
import subbottom
import xarray
from scipy.optimize import brentq, least_squares


@pytest.mark.parametrize(
    ("line", "call"),
    [
        (
            "invert --set ensemble.members=50 --seed 4",
            lambda: subbottom.invert("study.toml", overrides={"ensemble.members": 50}, seed=4),
        ),
        (
            "modes -f 5,50 --depths 10,60 --derivatives --tolerance 1e-9",
            lambda: subbottom.modes(
                Path("study.toml"), [5, 50], depths=[10, 60], derivatives=True, tolerance=1e-9
            ),
        ),
        (
            "simulate --derivatives --noise",
            lambda: subbottom.simulate("study.toml", derivatives=True, noise=True),
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:no mode is trapped")
def test_a_result_is_the_dataset_of_the_file(command, line, call):
    command(*line.split(), "study.toml", "-o", "r.nc")
    xarray.testing.assert_identical(call(), xarray.load_dataset("r.nc"))


def test_the_published_table_is_inverted_without_a_file(study, root):
    expected = json.loads((root / "tests/cases/published-table.expected.json").read_text())
    result = subbottom.invert(study)
    assert result.status == 0
    assert result.value.values == pytest.approx(
        [row["value"] for row in expected["parameters"]], abs=0.01
    )


def test_a_batch_matches_pekeris(pekeris):
    depths = np.linspace(60, 140, 9)
    result = subbottom.modes(pekeris, 50, members={"water.thickness": depths})
    water, bottom = 2 * np.pi * 50 / np.array([1500, 1800])
    steepest = np.sqrt(water**2 - bottom**2)
    for depth, found in zip(depths, result.wavenumber.sel(frequency=50, mode=2), strict=True):

        def phase(v, depth=depth):
            return v * depth + np.arctan2(1.8 * v, np.sqrt(steepest**2 - v**2)) - 2 * np.pi

        assert found == pytest.approx(np.sqrt(water**2 - brentq(phase, 0, steepest) ** 2), abs=1e-8)


def test_derivatives_drive_another_optimiser(pekeris):
    names = ["halfspace.speed", "water.thickness"]
    measured = subbottom.modes(pekeris, 100).wavenumber.values[0, :5]

    def solve(x):
        result = subbottom.modes(pekeris, 100, members=x, parameters=names, derivatives=names)
        return result.isel(frequency=0, mode=slice(5))

    fit = least_squares(
        lambda x: 1e5 * (solve(x).wavenumber.values - measured),
        [1720, 96],
        jac=lambda x: 1e5 * solve(x).kernel_matrix.values,
    )
    assert fit.x == pytest.approx([1800, 100], abs=1e-3)
    assert fit.nfev < 15


def test_a_failure_to_converge_is_a_warning(study):
    with pytest.warns(subbottom.ResultWarning) as said:
        result = subbottom.invert(
            study, overrides={"solver": {"max_iterations": 1, "method": "svd"}}
        )
    assert result.status == 1
    assert "did not converge" in str(said[-1].message)
    assert said[-1].filename == __file__


def test_an_input_error_has_the_command_lines_message(command, edit):
    edit("study.toml", "density = 1.6", "density = 1600")
    with pytest.raises(subbottom.InputError) as raised:
        subbottom.invert("study.toml")
    assert command("invert", "study.toml", status=2).stderr == f"error: {raised.value}\n"
    assert isinstance(raised.value, ValueError)


def test_a_misspelt_keyword_is_refused(study):
    with pytest.raises(TypeError, match="thread"):
        subbottom.invert(study, thread=2)


@pytest.mark.parametrize(
    "long_run",
    [
        lambda study: subbottom.invert(study, overrides={"ensemble.members": 5_000_000}, threads=1),
        lambda study: subbottom.modes(study, np.linspace(9_000, 10_000, 2000), threads=1),
    ],
    ids=["ensemble", "one environment"],
)
def test_ctrl_c_from_a_thread_that_needs_the_gil_ends_a_run(study, long_run):
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        long_run(study)
    assert time.monotonic() - start < 30  # Each would take minutes.
    while True:  # The work must end too, and not only the wait for it.
        used = time.process_time()
        time.sleep(0.2)
        if time.process_time() - used < 0.01:
            break
        assert time.monotonic() - start < 30


def test_progress_is_told_and_its_exception_ends_the_run(study):
    told = []
    options = {"overrides": {"ensemble.members": 20}, "chunk": 8}
    subbottom.invert(study, progress=lambda *both: told.append(both), **options)
    assert told == [(8, 20), (16, 20), (20, 20)]
    with pytest.raises(ZeroDivisionError):
        subbottom.invert(study, progress=lambda *_: 1 / 0, **options)


def test_doctor_and_bench(study):
    assert subbottom.doctor()[0]["passes"]
    assert subbottom.bench(study, backend="cpu").seconds.sel(stage="modes") > 0


def test_a_report_is_the_same_by_every_route(command, study):
    study["title"] = "Plataforma São Paulo"
    result = subbottom.invert(study, overrides={"ensemble.members": 100})
    subbottom.report(result, "direct.html")
    result.to_netcdf("saved.nc")
    subbottom.report("saved.nc", "saved.html")
    command("report", "saved.nc", "-o", "command.html")
    page = Path("direct.html").read_text()
    assert "Profile of sound speed" in page
    assert "São Paulo" in page
    assert page == Path("saved.html").read_text() == Path("command.html").read_text()


def test_a_report_of_an_altered_result_says_what_it_lacks(study, tmp_path):
    result = subbottom.invert(study, overrides={"ensemble.members": 100})
    subbottom.report(result.drop_vars("input_text"), tmp_path / "r.html")
    assert "no longer holds its inputs" in (tmp_path / "r.html").read_text()
    for altered, cause in [
        (result.transpose(), "dimensions"),
        (result.drop_vars("sigma"), "sigma"),
    ]:
        with pytest.raises(subbottom.InputError, match=cause):
            subbottom.report(altered, tmp_path / "r.html")
