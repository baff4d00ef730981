"""A release's interrupted runs go on, under the loss that they began with, to the same result."""

import json
import lzma
import shlex

import pytest
from checkpoint_file import as_bytes, checkpoint_of, saves_in
from comparison import departures
from outputs import HERE, observe, unpack

CHECKPOINTS = sorted(HERE.glob("*/checkpoints/*.xz"))


def resume(program, path, place, options="--checkpoint saved --resume"):
    """Returns what is amiss. A fresh start would reach the same result, so one saved number is
    first moved by a part in a billion, and must come out as it went in."""
    record = json.loads(path.with_suffix(".json").read_text())
    run = record.pop("run")
    checkpoint = lzma.decompress(path.read_bytes())
    if run["witness"]:
        mark = run["held"] * (1 + 1e-9)
        checkpoint = checkpoint_of(
            [save.replace(as_bytes(run["held"]), as_bytes(mark)) for save in saves_in(checkpoint)]
        )
    folder = unpack(path.parents[1], "studies", place)
    (folder / "saved").write_bytes(checkpoint)
    (folder / "link").hardlink_to(folder / "saved")  # A run that ends may remove its checkpoint.

    outputs = observe(program, f"{run['command']} {options}", folder, [("json", "nc")])
    found = list(departures(run["command"], record, outputs))
    if run["witness"] and mark not in outputs[f"nc:{run['witness']}"].values:
        found.append("the saved work was done again")
    after = (folder / "link").read_bytes()
    if (folder / "saved.old").exists() or after == checkpoint or not after.startswith(checkpoint):
        found.append("the checkpoint was not continued")
    return found


@pytest.mark.parametrize("path", CHECKPOINTS, ids=lambda p: f"{p.parents[1].name}-{p.stem}")
def test_an_interrupted_run_is_finished(subbottom, tmp_path, path):
    assert resume(subbottom.path, path, tmp_path) == []


@pytest.mark.parametrize("name", ["exact-ensemble", "first-order-ensemble"])
@pytest.mark.parametrize("options", ["--checkpoint saved", "--no-checkpoint"])
def test_a_fresh_start_would_be_noticed(subbottom, tmp_path, name, options):
    assert resume(subbottom.path, HERE / f"0.1.0/checkpoints/{name}.xz", tmp_path, options) == [
        "the saved work was done again",
        "the checkpoint was not continued",
    ]


@pytest.mark.parametrize("name", ["ensemble", "track", "chains", "search", "scans"])
def test_the_other_loss_would_be_noticed_in_the_numbers(subbottom, tmp_path, name):
    path = HERE / f"0.1.0/checkpoints/{name}.xz"
    found = resume(subbottom.path, path, tmp_path, "--no-checkpoint --set solver.loss=exact")
    assert any(departure.startswith("nc:value was") for departure in found)


@pytest.mark.parametrize(
    ("name", "loss"), [("ensemble", "exact"), ("exact-ensemble", "first-order")]
)
def test_a_study_that_names_the_other_loss_is_refused(subbottom, tmp_path, name, loss):
    path = HERE / f"0.1.0/checkpoints/{name}.xz"
    folder = unpack(path.parents[1], "studies", tmp_path)
    (folder / "saved").write_bytes(lzma.decompress(path.read_bytes()))
    words = shlex.split(json.loads(path.with_suffix(".json").read_text())["run"]["command"])
    words += ["--set", f"solver.loss={loss}", "--checkpoint", "saved", "--resume"]
    assert "another study" in subbottom(*words, cwd=folder, status=2).stderr
