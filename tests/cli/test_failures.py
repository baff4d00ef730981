"""Bad input and failed runs: the exit status, the message, and what is left on disk."""

import os
import pty
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest

LONG_RUN = ["invert", "study.toml", "--set", "ensemble={members=100000000, keep=100000}"]


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    ("name", "old", "new", "place", "remedy"),
    [
        ("study.toml", "thickness = 40.0", "thickness = -40.0", "study.toml:5", "thickness"),
        ("study.toml", "speed = 1500.0", "speed = nan", "study.toml:6", "speed"),
        ("study.toml", "density = 1.6", "density = 1600", "study.toml:14", "g/cm³"),
        ("study.toml", "sigma", "sigam", "study.toml:24", '"sigma"'),
        ("study.toml", '"wavenumbers.csv"\n', '"waven', "study.toml:28", ";"),
        ("study.toml", "wavenumbers.csv", "absent.csv", "study.toml:28", "absent.csv"),
        ("wavenumbers.csv", "0.20407988,1e-05", "0.20407988,0", "wavenumbers.csv:3", "sigma"),
        ("wavenumbers.csv", "50,2,", "50,1,", "wavenumbers.csv:4", "line 3"),
        ("wavenumbers.csv", "0.36057555,1e-05\n", "0.36", "wavenumbers.csv:14", ";"),
    ],
)
def test_bad_input_is_named_and_no_output_is_touched(
    subbottom, edit, name, old, new, place, remedy
):
    edit(name, old, new)
    Path("r.nc").write_text("an earlier result")
    before = files()
    done = subbottom("invert", "study.toml", "-o", "r.nc", status=2)
    assert place in done.stderr
    assert remedy in done.stderr
    assert not done.stdout
    assert files() == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("invret study.toml", '"invert"'),
        ("invert study.toml --thread 2", "--threads"),
        ("invert study.toml --threads -1", "--threads"),
        ("invert study.toml --set ensemble.member=5", '"members"'),
        ("invert study.toml --set ensemble.members=1e12", "1000000000"),
        ("invert study.toml -o result.txt", ".nc"),
        ("invert study.toml -o absent/r.nc", "folder"),
        ("invert study.toml -o wavenumbers.csv", "input"),
        ("modes study.toml --frequency 100:20:5", "does not rise"),
        ("modes study.toml --frequency 1:1e9:1", "more than"),
        ("modes study.toml --frequency 9e6", "frequency"),
        ("modes study.toml --depths=-5", "above the surface"),
        ("modes study.toml --tolerance 0", "tolerance"),
        ("example publishd-table", '"published-table"'),
    ],
)
def test_a_bad_command_line_gets_its_cause(subbottom, arguments, cause):
    before = files()
    assert cause in subbottom(*arguments.split(), status=2).stderr
    assert files() == before


def test_a_run_that_does_not_converge_fails_but_keeps_its_result(subbottom):
    options = ["--set", "solver.max_iterations=1", "--set", "solver.method=svd", "-o", "r.json"]
    assert subbottom.json("invert", "study.toml", *options, status=1)["status"] == "max_iterations"
    assert "max_iterations" in Path("r.json").read_text()


@pytest.mark.parametrize("name", ["r.nc", "r.csv"])
def test_a_failed_write_leaves_the_earlier_result(subbottom, name):
    Path(name).write_text("an earlier result")
    before = files()

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    command = ["modes", "study.toml", "--frequency", "20:400:1", "-o", name]
    assert f"{name}: cannot write" in subbottom(*command, status=1, preexec_fn=limit).stderr
    assert files() == before


def test_an_interrupted_run_without_a_checkpoint_leaves_nothing_behind(subbottom):
    before = files()
    with subprocess.Popen([subbottom.path, *LONG_RUN, "-o", "r.nc", "--no-checkpoint"]) as run:
        deadline = time.monotonic() + 60
        while sum(path.stat().st_size for path in Path().glob(".*")) < 100_000:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        run.terminate()
    assert run.returncode == -signal.SIGTERM
    assert files() == before


@pytest.mark.slow
def test_progress_is_shown_as_a_bar_on_a_terminal_only(subbottom):
    logged = subbottom("invert", "study.toml", "--set", "ensemble.members=20000").stderr
    assert all(line.startswith("progress: ") for line in logged.splitlines())
    screen, terminal = pty.openpty()
    with subprocess.Popen([subbottom.path, *LONG_RUN], stderr=terminal) as run:
        os.close(terminal)
        shown = ""
        while "[" not in shown.replace("\x1b[K", ""):  # A slow start shows its stage first.
            shown += os.read(screen, 1000).decode()
        run.kill()
    os.close(screen)
    assert "/100000000" in shown
