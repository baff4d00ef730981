"""Keys and flags that a command's plan does not read."""

import re
import shutil
from pathlib import Path

import pytest

FIELD = ["field", "tow.toml", "-f", "50"]
MODES = ["modes", "study.toml", "-f", "50"]
INVERT = ["invert", "study.toml"]


@pytest.fixture
def idle(subbottom, enter):
    """Runs a command, and gives the places that it says have no effect."""
    enter("idle-drift")

    def run(*arguments):
        done = subbottom.json(*arguments)
        return [text.split(": it has no")[0] for text in done["warnings"] if "no effect" in text]

    return run


def test_drift_and_a_track_method_on_field_data_are_named(idle):
    assert idle("invert", "tow.toml", "--set", "track.method=filter") == [
        "--set track.method",
        "tow.toml:32: unknown[0].drift",
    ]


@pytest.mark.parametrize(
    ("command", "setting"),
    [
        (INVERT, "unknown[0].drift=3"),
        (INVERT, "track.abrupt=true"),
        (INVERT, "track.origin=source"),
        (INVERT, "solver.rank=2"),
        (INVERT, "solver.model=pe"),
        (INVERT, "solver.pade_terms=6"),
        (INVERT, "solver.tape_megabytes=4"),
        (INVERT, "source.time=1"),
        (INVERT, "array.tilt=1"),
        ([*INVERT, "--set", "sampling.draws=0"], "sampling.chains=4"),
        ([*INVERT, "--set", "ensemble.members=0"], "ensemble.keep=4"),
        ([*INVERT, "--set", "ensemble.members=0"], "ensemble.seed=4"),
        ([*INVERT, "--set", "ensemble.members=4"], "ensemble.quieter_z=3"),
        ([*INVERT, "--set", "solver.method=global"], "data[0].bias=1e-5"),
        (MODES, "solver.method=svd"),
        (MODES, "sampling.draws=100"),
        (MODES, "source.depth=10"),
        (MODES[:2], "unknown.0.sigma=10"),
        (["simulate", "study.toml"], "solver.max_iterations=3"),
        (["simulate", "study.toml"], "unknown.sigma=3"),
        (["resolve", "study.toml"], "ensemble.members=3"),
        (FIELD, "solver.pade_terms=6"),
        ([*FIELD, "--model", "claerbout"], "solver.pade_terms=6"),
        ([*FIELD, "--model", "pe"], "solver.loss=first-order"),
        ([*FIELD, "--model", "modes"], "solver.model=pe"),
        ([*FIELD, "--source-depth", "20"], "source.depth=30"),
        ([*FIELD, "--depths", "20"], "array.depths=[10, 30]"),
    ],
)
def test_an_idle_override_is_named_once_and_changes_nothing(subbottom, idle, command, setting):
    assert idle(*command, "--set", setting) == ["--set " + setting.split("=")[0]]
    results = [subbottom.json(*command, *more) for more in ([], ["--set", setting])]
    for result in results:
        del result["warnings"]
        for row in result.get("data", []):
            row.pop("bias", None)  # It is repeated as it was given.
    assert results[0] == results[1]


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        (INVERT, ["--seed", "3"]),
        (MODES, ["--seed", "3"]),
        (["simulate", "study.toml"], ["--seed", "3"]),
        (INVERT, ["--checkpoint", "saved"]),
        ([*INVERT, "--set", "ensemble.members=4"], ["--checkpoint-every", "3"]),
    ],
)
def test_an_idle_flag_is_named(idle, command, flags):
    assert idle(*command, *flags) == flags[:1]


@pytest.mark.parametrize(
    "command",
    [
        [*INVERT, "--set", "ensemble={members=4, keep=2}", "--seed", "3", "--checkpoint", "saved"],
        [*INVERT, "--set", "solver={method='svd', rank=2}", "--set", "sediment.speed[0]=1590"],
        [*INVERT, "--set", "source.speed=1", "--tolerance", "1e-7", "--set", "title=x"],
        ["simulate", "study.toml", "--noise", "--seed", "3"],
        ["resolve", "study.toml", "--set", "unknown.sigma=50", "--set", "data.bias=1e-5"],
        [*FIELD, "--model", "pe", "--set", "solver.pade_terms=6", "--set", "array.tilt=1"],
        ["bench", "study.toml", "--set", "ensemble.members=4", "--seed", "2"],
    ],
)
def test_what_is_read_is_not_named(idle, command):
    assert idle(*command) == []


def test_a_file_serves_several_commands(idle):
    with Path("study.toml").open("a") as study:
        study.write("[solver]\nmethod='svd'\npade_terms=6\n[ensemble]\nmembers=0\nkeep=3\n")
    for command in (MODES, MODES[:2], ["simulate", "study.toml"], ["resolve", "study.toml"]):
        assert idle(*command) == []
    assert idle("field", "tow.toml") == []
    assert [place.split()[-1] for place in idle(*INVERT)] == ["solver.pade_terms", "ensemble.keep"]


def test_an_override_of_a_table_names_the_key(idle):
    assert idle(*INVERT, "--set", "sampling={draws=0, chains=4}") == [
        "--set sampling: sampling.chains"
    ]


def test_a_whole_entry_may_hold_keys_for_other_commands(idle):
    entry = ["--set", "unknown=[{name='sediment.speed', sigma=50}]"]
    assert idle("simulate", "study.toml", *entry) == []
    assert idle(*MODES[:2], *entry) == ["--set unknown"]


def test_a_kraken_file_is_judged_too(idle, root):
    shutil.copy(root / "examples/kraken-file/slope.env", ".")
    assert idle("modes", "slope.env", "--set", "solver.max_angle=30") == ["--set solver.max_angle"]


@pytest.fixture
def ruled(root):
    """Each word in the table of rules."""
    table = (root / "src/job/unused.cpp").read_text().split("<Rule>({")[1].split("\n});")[0]
    names = re.findall(r'\{((?:"[^"]*"\s*)+),\s*&Plan::', table)
    return set(" ".join(names).replace('"', " ").split())


def test_every_key_is_in_a_rule(subbottom, enter, ruled):
    """The reader lists the keys that it knows when it meets one that is like none of them."""
    enter("idle-drift")
    stray = "z" * 30
    with Path("study.toml").open("a") as study:
        study.write("[[uncertain]]\nname='water.speed'\nsigma=1\n[[scan]]\nparameters=['x']\n")

    def known(study, setting):
        listed = subbottom("invert", study, "--set", setting, status=2).stderr
        keys = listed.strip().split("use one of: ")[1].split(", ")
        assert "..." not in keys, "the reader's list is cut short"
        return keys

    tables = set(known("study.toml", f"{stray}=1")) - {"water", "sediment", "title"}
    assert {"layer", "solver", "scan"} < tables
    keys = {"title", *(f"data.{key}" for key in known("tow.toml", f"data.{stray}=1"))}
    for table in tables:
        start = "layer[0]" if table == "layer" else table
        keys |= {f"{table}.{key}" for key in known("study.toml", f"{start}.{stray}=1")}
    assert keys == {name for name in ruled if "-" not in name} - tables


def test_every_flag_is_in_a_rule(subbottom, ruled):
    listed = subbottom("--help").stdout.split("Subcommands:")[1]
    flags = set()
    for command in re.findall(r"^  (\w+)", listed, re.MULTILINE):
        flags |= set(
            re.findall(r"^  (?:-\w,)?(--[\w-]+)", subbottom(command, "--help").stdout, re.M)
        )
    assert flags == {name for name in ruled if name.startswith("--")}
