"""The log, progress, and stopping. The long jobs would take minutes, so the bounds are loose."""

import contextlib
import json
import os
import pty
import re
import signal
import subprocess
from pathlib import Path

import pytest

PATIENCE = 15  # s
MANY_UNKNOWNS = ["study.toml", "--set", "unknown[0].count=2000"]
SOUND = ["--source-depth", "20", "--depths", "30"]
LONG = {
    "modes": ["modes", "study.toml", "-f", "20000:25000:1"],
    "field": ["field", "study.toml", "-f", "20000:25000:1", "--ranges", "5000", *SOUND],
    "march": ["field", "study.toml", "-f", "3000", "--ranges", "300000", "--model", "pe", *SOUND],
    "resolve": ["resolve", *MANY_UNKNOWNS, "--at-estimate"],
    "bench": ["bench", *MANY_UNKNOWNS],
    "stochastic": ["invert", *MANY_UNKNOWNS],
    "svd": ["invert", *MANY_UNKNOWNS, "--set", "solver.method=svd"],
    "global": ["invert", *MANY_UNKNOWNS, "--set", "solver.method=global"],
}


@contextlib.contextmanager
def started(program, *arguments):
    command = [program.path, *arguments, "--threads", "1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def read_until(process, pattern):
    for line in process.stderr:
        if re.search(pattern, line):
            return line
    raise AssertionError(f"it ended without saying {pattern}")


def test_the_log_is_off_by_default_and_changes_no_result(subbottom):
    command = ["invert", "study.toml", "--set", "ensemble.members=20", "--json", "-q"]
    plain, told, detailed = (subbottom(*command, *flag) for flag in ([], ["-v"], ["-vv"]))
    assert plain.stderr == ""
    assert plain.stdout == told.stdout == detailed.stdout
    result = json.loads(plain.stdout)
    assert re.search(r"plan: invert; 13 rows of wavenumber;.* 20 members; seed 1\n", told.stderr)
    assert f"back end: {result['backend']}, chosen automatically" in told.stderr
    assert f"iteration {result['iterations']}: chi-square" in told.stderr
    for stage in ("reading", "estimate", "ensemble", "writing"):
        assert re.search(rf"stage {stage}: [\d.]+ s\n", told.stderr)
    assert all(line.startswith("info: ") for line in told.stderr.splitlines())
    assert re.search(r"debug: .* time in modes: [\d.]+ s", detailed.stderr)
    assert ", as asked" in subbottom(*command, "-v", "--backend", "cpu").stderr


def test_log_lines_erase_the_progress_line(subbottom):
    screen, terminal = pty.openpty()
    command = [subbottom.path, "invert", "study.toml", "--set", "ensemble.members=100000000"]
    command += ["-vv", "--checkpoint", "saved", "--checkpoint-every", "0.3"]
    shown = ""
    with subprocess.Popen(command, stderr=terminal) as process:
        os.close(terminal)
        try:
            while not re.search(r"s left.*debug: [^\n]*\n", shown, re.DOTALL):
                shown += os.read(screen, 4096).decode()
        finally:
            process.kill()
            os.close(screen)
    for line in shown.split("\r\n")[:-1]:
        assert re.fullmatch(r"(info|debug): [^\r\x1b]*", line.split("\r\x1b[K")[-1])


@pytest.mark.slow
def test_a_batch_job_tells_its_progress(subbottom):
    ensemble = ["invert", "study.toml", "--set", "ensemble={members=100000000, keep=0}"]
    with started(subbottom, *ensemble) as counted, started(subbottom, *LONG["march"]) as uncounted:
        line = read_until(counted, "^progress")
        assert re.fullmatch(r"progress: ensemble, \d+ s, \d+%, \d+/100000000, \d+ s left\n", line)
        assert re.fullmatch(r"progress: computing, \d+ s\n", read_until(uncounted, "^progress"))


@pytest.mark.slow
@pytest.mark.parametrize("name", LONG)
def test_a_signal_does_not_wait_for_a_long_step(subbottom, name):
    before = set(Path().iterdir())
    sent = signal.SIGINT if name == "svd" else signal.SIGTERM
    with started(subbottom, *LONG[name], "-o", "result.nc", "-vv") as process:
        read_until(process, "stage computing: begins")
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1)
        process.send_signal(sent)
        assert process.wait(PATIENCE) == -sent
    assert set(Path().iterdir()) - before <= {Path("result.nc.checkpoint")}
