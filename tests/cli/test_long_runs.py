"""Ranks, checkpoints and signals. Ranks talk through shared memory, and Open MPI over loopback."""

import contextlib
import os
import random
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
import xarray as xr

MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "ASAN_OPTIONS": "detect_leaks=0",
}
ENDLESS = ["study.toml", "--set", "ensemble={members=100000000, keep=1000}", "-o", "r.nc"]
RUNS = {
    "ensemble": ("published-table", "ensemble={members=150000, keep=120000}"),
    "track": ("track", "track.method=filter"),
    "track members": ("track", "ensemble.members=4"),
    "search": ("tilted-array", "sampling.draws=0"),
    "field members": ("tilted-array", "ensemble.members=400", "sampling.draws=0"),
    "adjoint": ("soft-clay", "ensemble.members=60", "data.frequencies=[200, 250]"),
    "chains": ("published-table", "sampling={draws=100, chains=32}"),
}


class Job:
    def __init__(self, program, ranks, *arguments, **variables):
        launcher = ["mpirun", "-q", "--oversubscribe", "--bind-to", "none", "-n", str(ranks)]
        self.process = subprocess.Popen(
            [*(launcher if ranks else []), program.path, "invert", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | MPI | {"TMPDIR": "/tmp"} | variables,
        )

    def ranks(self):
        tasks = Path(f"/proc/{self.process.pid}/task").glob("*/children")
        return sorted(int(pid) for task in tasks for pid in task.read_text().split())

    def wait_for(self, name, size=0):
        """Until a file has another size, or the job has ended."""
        deadline = time.monotonic() + 120
        while size_of(name) == size and self.process.poll() is None:
            assert time.monotonic() < deadline
            time.sleep(0.002)

    def end(self):
        try:
            out, errors = self.process.communicate(timeout=120)
        finally:
            self.kill()
        return self.process.returncode, out, errors

    def kill(self):
        with contextlib.suppress(OSError):
            for pid in self.ranks():
                os.kill(pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()


def size_of(name):
    try:
        return os.stat(name).st_size
    except FileNotFoundError:
        return 0


def study_of(kind, root):
    example, setting, *others = RUNS[kind]
    if example != "track":
        return [
            str(root / "examples" / example / "study.toml"),
            "--set",
            setting,
            *(f"--set={other}" for other in others),
        ]
    header, *rows = Path("wavenumbers.csv").read_text().splitlines()
    lines = [f"{10 * i},{row}" for i in range(2500) for row in rows]
    Path("wavenumbers.csv").write_text("\n".join(["range," + header, *lines, ""]))
    return ["study.toml", "--set", setting]


def assert_same(first, second):
    with xr.open_dataset(first) as a, xr.open_dataset(second) as b:
        xr.testing.assert_identical(a, b)


@pytest.mark.slow
@pytest.mark.parametrize("kind", RUNS)
def test_neither_ranks_nor_kills_change_a_result(subbottom, root, kind):
    study = study_of(kind, root)
    expected = subbottom("invert", *study, "-o", "whole.nc", "--no-checkpoint").stdout
    status, out, errors = Job(subbottom, 3, *study, "-o", "shared.nc", "--no-checkpoint").end()
    assert (status, out) == (0, expected)
    assert "3 ranks worked" in errors
    assert "worked for 0 to" not in errors
    assert_same("whole.nc", "shared.nc")

    chance = random.Random(1)
    command = [*study, "-o", "r.nc", "--resume", "--checkpoint-every", "0.01"]
    for kill in range(20 if kind == "ensemble" else 4):
        job = Job(subbottom, [0, 2, 0, 3][kill % 4], *command)
        job.wait_for("r.nc.checkpoint", size_of("r.nc.checkpoint"))
        time.sleep(chance.uniform(0, 0.04))
        job.kill()
        job.end()
        assert kill > 0 or not Path("r.nc").exists()
    status, out, errors = Job(subbottom, 2, *command).end()
    assert (status, out) == (0, expected), errors
    assert_same("whole.nc", "r.nc")
    assert not list(Path().glob(".subbottom*"))
    assert Path("r.nc.checkpoint").exists() == ("ensemble" in study[2])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_the_work_and_ends_the_run(subbottom, number):
    job = Job(subbottom, 0, *ENDLESS, "--checkpoint-every", "0.1")
    job.wait_for("r.nc.checkpoint")
    job.process.send_signal(number)
    status, out, errors = job.end()
    assert (status, out) == (-number, "")
    assert (
        errors
        == "error: the run was stopped; its work is saved in r.nc.checkpoint, to resume from\n"
    )
    assert [path.name for path in Path().glob("*r.nc*")] == ["r.nc.checkpoint"]
    fewer = ["--set", "ensemble.members=1", "--resume"]
    assert "members already" in subbottom("invert", *ENDLESS, *fewer, status=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "cause"), [(signal.SIGKILL, "stopped"), (signal.SIGSTOP, "rank 2 has been silent")]
)
def test_a_dead_rank_ends_the_job_with_one_message(subbottom, number, cause):
    job = Job(subbottom, 3, *ENDLESS, "--checkpoint-every", "0.1", SUBBOTTOM_RANK_TIMEOUT="3")
    job.wait_for("r.nc.checkpoint")
    os.kill(job.ranks()[2], number)
    status, out, errors = job.end()
    assert status != 0
    assert not out
    assert errors.count("error:") == 1
    assert cause in errors
    assert "its work is saved" in errors


@pytest.mark.parametrize("fault", ["--set=sediment.density=1600", "--thread=2", "-oabsent/r.nc"])
def test_bad_input_ends_all_ranks_with_one_message(subbottom, fault):
    status, out, errors = Job(subbottom, 3, "study.toml", fault).end()
    assert (status, out, errors.count("error:")) == (2, "", 1)


def test_ranks_with_different_studies_run_separately(subbottom):
    second = [":", "-n", "1", subbottom.path, "invert", "study.toml", "-o", "b.json", "--seed", "2"]
    assert Job(subbottom, 1, "study.toml", "-o", "a.json", *second).end()[0] == 0
    assert size_of("a.json") > 0
    assert size_of("b.json") > 0


def test_a_plain_run_loads_no_mpi(subbottom):
    loaded = subbottom("invert", "study.toml", env=os.environ | {"LD_DEBUG": "libs"}).stderr
    assert "libc.so" in loaded
    assert "libmpi" not in loaded


@pytest.mark.slow
def test_a_finished_ensemble_is_extended_and_its_members_may_be_kept_after_all(subbottom):
    def run(members, keep, *more):
        settings = f"ensemble={{members={members}, keep={keep}}}"
        return subbottom("invert", "study.toml", "--set", settings, *more).stdout

    run(333, 0, "--checkpoint", "c", "-o", "first.nc", "--report", "first.html")
    assert run(700, 500, "--checkpoint", "c", "--resume", "-o", "r.nc") == run(700, 700)
    run(700, 500, "-o", "whole.nc")
    assert_same("r.nc", "whole.nc")
    with xr.open_dataset("first.nc") as first, xr.open_dataset("r.nc") as extended:
        assert "member" not in first.sizes
        assert (extended.sizes["member"], extended.ensemble_outcomes.sum()) == (500, 700)


def test_a_checkpoint_of_another_study_is_refused(subbottom, edit):
    command = ["invert", "study.toml", "--set", "ensemble.members=50", "--checkpoint", "c"]
    subbottom(*command)
    edit("study.toml", "title", "# A comment changes nothing.\ntitle")
    assert "c is resumed" in subbottom(*command, "--resume").stderr
    saved = Path("c").read_bytes()
    assert "in its seed;" in subbottom(*command, "--resume", "--seed", "2", status=2).stderr
    edit("wavenumbers.csv", "0.20407988", "0.20407989")
    assert "in its data;" in subbottom(*command, "--resume", status=2).stderr
    assert Path("c").read_bytes() == saved
    subbottom(*command)
    assert Path("c.old").read_bytes() == saved


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--resume", "no checkpoint is named"),
        ("--checkpoint README.md", "not a checkpoint"),
        ("--checkpoint wavenumbers.csv", "input"),
        ("--checkpoint absent/c", "folder"),
        ("--checkpoint r.nc -o r.nc", "this name too"),
        ("--checkpoint c --checkpoint-every=-1", "out of range"),
        ("--dry-run -o absent/r.nc", "folder"),
        ("--set ensemble.keep=-1", "ensemble.keep"),
    ],
)
def test_a_checkpoint_that_cannot_be_used_is_refused(subbottom, arguments, cause):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert cause in subbottom("invert", "study.toml", *arguments.split(), status=2).stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_full_disk_leaves_the_result_and_the_checkpoint_whole(subbottom):
    def run(members, room=resource.RLIM_INFINITY, status=0):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

        command = ["--set", f"ensemble.members={members}", "-o", "r.nc", "--resume", "--chunk=16"]
        return subbottom(
            "invert",
            "study.toml",
            *command,
            "--checkpoint-every=0",
            status=status,
            preexec_fn=limit,
        ).stderr

    run(100)
    result, saved = Path("r.nc").read_bytes(), Path("r.nc.checkpoint").read_bytes()
    assert "r.nc: cannot write: it needs 650 MB" in run(10**7, 300_000, 1)
    assert Path("r.nc.checkpoint").read_bytes() == saved
    assert "r.nc.checkpoint: cannot write: File too large" in run(1000, 300_000, 1)
    assert Path("r.nc").read_bytes() == result
    run(1000)
    subbottom("invert", "study.toml", "--set", "ensemble.members=1000", "-o", "whole.nc")
    assert_same("r.nc", "whole.nc")


def test_a_dry_run_writes_nothing_and_foretells_the_files(subbottom):
    command = ["invert", "study.toml", "--set", "ensemble.members=5000", "-o", "r.nc"]
    before = sorted(Path().iterdir())
    told = subbottom.json(*command, "--checkpoint=c", "--dry-run")
    assert sorted(Path().iterdir()) == before
    assert told["work"] == "an inversion and 5000 members"
    assert told["seconds"] > 0
    subbottom(*command, "--checkpoint=c")
    assert told["result_size"] == pytest.approx(size_of("r.nc"), rel=0.1)
    assert told["checkpoint_size"] == pytest.approx(size_of("c"), rel=0.1)


@pytest.mark.parametrize("kind", ["ensemble", "chains", "track"])
def test_a_stored_checkpoint_is_resumed(subbottom, root, kind):
    shutil.copytree(root / "tests/stored/checkpoint-1", ".", dirs_exist_ok=True)
    resumed = subbottom.json("invert", f"{kind}.toml", "--checkpoint", kind, "--resume")
    whole = subbottom.json("invert", f"{kind}.toml")
    pick = {
        "ensemble": lambda result: result["ensemble"],
        "chains": lambda result: result["posterior"],
        "track": lambda result: result["track"][1],
    }[kind]
    old, new = pick(resumed)["parameters"][0], pick(whole)["parameters"][0]
    mean = "ensemble_mean" if kind == "track" else "mean"
    assert old[mean] == pytest.approx(
        new[mean], abs=new["sigma"] * (0.5 if kind == "chains" else 0.01)
    )
