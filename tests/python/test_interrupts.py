"""Ctrl-C, progress, the log and idle arguments, from Python."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest
import subbottom
import xarray as xr

PATIENCE = 15  # s, against steps that take minutes.
LONG = {
    "march": 'field("study.toml", 3000, ranges=3e5, depths=30, source_depth=20, model="pe", **log)',
    "factorisation": 'invert("study.toml", overrides=many, checkpoint="saved", **log)',
}
SCRIPT = """
import signal
from subbottom import *
signal.signal(signal.SIGINT, signal.default_int_handler)
log = dict(verbose=2, threads=1)
many = {{"unknown[0].count": 2000, "solver.method": "svd"}}
try:
    {}
except KeyboardInterrupt:
    again = invert("study.toml", overrides={{"ensemble.members": 4}}, checkpoint="saved")
    print("went on with status", int(again.status))
"""


@pytest.mark.slow
@pytest.mark.parametrize("name", LONG)
def test_ctrl_c_does_not_wait_for_a_long_step_and_frees_the_checkpoint(command, name):
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT.format(LONG[name])],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": os.path.dirname(subbottom.__path__[0])},
    ) as process:
        try:
            assert any("stage computing: begins" in line for line in process.stderr)
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(1)
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == 0
            assert process.stdout.read() == "went on with status 0\n"
        finally:
            process.kill()


def test_a_field_counts_its_frequencies(pekeris):
    calls = []
    place = {"ranges": 5000, "depths": 30, "source_depth": 20}
    subbottom.field(pekeris, [100, 150, 200], **place, progress=lambda *now: calls.append(now))
    assert calls == [(1, 3), (2, 3), (3, 3)]


@pytest.mark.slow
def test_a_long_sweep_of_modes_is_counted_and_is_the_same(pekeris):
    calls = []
    sweep = np.linspace(15000, 16000, 45)
    counted = subbottom.modes(pekeris, sweep, threads=1, progress=lambda *now: calls.append(now))
    assert len(calls) > 1
    assert calls == [(i + 1, len(calls)) for i in range(len(calls))]
    xr.testing.assert_equal(counted, subbottom.modes(pekeris, sweep))


def test_the_log_lasts_for_one_call(study, capfd):
    subbottom.invert(study, verbose=1)
    out, log = capfd.readouterr()
    assert out == ""
    assert "plan: invert" in log
    assert "iteration 1" in log
    subbottom.invert(study)
    assert capfd.readouterr() == ("", "")


def test_idle_arguments_are_warned_of(study):
    study["unknown"][0]["drift"] = 5
    with pytest.warns(subbottom.ResultWarning) as caught:
        result = subbottom.invert(study, seed=3)
    said = [str(warning.message) for warning in caught]
    assert [text.split(": it has no")[0] for text in said] == ["study: unknown[0].drift", "--seed"]
    assert result.attrs["warnings"].splitlines() == said
