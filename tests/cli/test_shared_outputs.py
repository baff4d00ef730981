"""Runs that name the same file."""

import contextlib
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import xarray

SHORT = ["invert", "study.toml"]
ENDLESS = [*SHORT, "--threads=1", "--set=ensemble={members=100000000, keep=10}"]


def hidden(pattern="*"):
    return sorted(Path().glob(f".subbottom-{pattern}"))


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


@contextlib.contextmanager
def started(program, *arguments):
    with subprocess.Popen([program.path, *arguments], stderr=subprocess.PIPE, text=True) as run:
        try:
            yield run
        finally:
            run.kill()


def test_a_file_in_use_is_refused_and_its_run_is_unharmed(subbottom):
    subbottom(*SHORT, "-o", "r.nc")
    Path("link.nc").symlink_to("r.nc")
    Path("here").symlink_to(".")
    rivals = [
        [*SHORT, "-o", "r.nc"],
        [*SHORT, "-o", "r.nc", "--resume"],
        [*SHORT, "-o", "link.nc"],
        ["modes", "study.toml", "-o", "here/r.nc"],
        [*SHORT, "--report", "r.html"],
        ["report", "r.nc", "-o", "r.html"],
        [*SHORT, "--checkpoint", "c.csv"],
        [*SHORT, "-o", "c.csv"],
    ]
    names = ["-o", "r.nc", "--report", "r.html", "--checkpoint=c.csv", "--checkpoint-every=1e6"]
    with started(subbottom, *ENDLESS, *names) as first:
        wait_until(lambda: len(hidden("*.lock")) == 3)
        owned = hidden()
        with ThreadPoolExecutor(len(rivals)) as pool:
            for refused in pool.map(lambda rival: subbottom(*rival, status=2), rivals):
                assert "another run is" in refused.stderr
        subbottom(*SHORT, *names, "--dry-run", "--resume")
        subbottom(*SHORT, "-o", "other.nc")
        assert hidden() == owned
        assert first.poll() is None
        first.terminate()
        first.wait()
    assert not hidden()


def has_lock_open(run):
    with contextlib.suppress(OSError):
        return any(fd.readlink().suffix == ".lock" for fd in Path(f"/proc/{run.pid}/fd").iterdir())
    return False


@pytest.mark.parametrize("name", ["r.nc", "r.csv", "r.json"])
def test_a_result_that_comes_during_the_wait_is_kept(subbottom, name):
    with started(subbottom, *ENDLESS, "-o", name, "--no-checkpoint") as first:
        wait_until(lambda: hidden("*.part"))
        with started(subbottom, *SHORT, "-o", name) as second:
            wait_until(lambda: has_lock_open(second))
            Path(name).write_text("the first run's result")
            first.terminate()
            assert "another run" in second.communicate()[1]
            assert second.returncode == 2
    assert Path(name).read_text() == "the first run's result"


@pytest.mark.parametrize("again", [[], ["--resume"]])
def test_a_killed_run_neither_blocks_the_next_nor_litters(subbottom, again):
    names = ["-o", "r.nc", "--report", "r.html"]
    with started(subbottom, *ENDLESS, *names, "--checkpoint-every=1e6"):
        wait_until(lambda: len(hidden("*.lock")) == 3)
    assert len(hidden("*.part")) == 2
    subbottom(*SHORT, *names, *again)
    assert xarray.load_dataset("r.nc").status == 0
    assert not hidden()


@pytest.mark.parametrize(
    "names",
    [
        "-o r.nc --report link.html",
        "--report link.html --checkpoint r.nc",
        "-o new.json --checkpoint here/new.json",
        "--report new.html --checkpoint ./new.html",
    ],
)
def test_one_run_cannot_name_a_file_twice(subbottom, names):
    Path("r.nc").write_text("an earlier result")
    Path("link.html").symlink_to("r.nc")
    Path("here").symlink_to(".")
    before = sorted(Path().iterdir())
    assert "has this name too" in subbottom(*SHORT, *names.split(), status=2).stderr
    assert sorted(Path().iterdir()) == before
    assert Path("r.nc").read_text() == "an earlier result"
