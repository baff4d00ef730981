"""Every name, shape and value that a release gave is still given."""

import json
import re
import shlex
import tomllib

import pytest
from comparison import departures
from outputs import BRIEF, HERE, WHOLE, call, flags_of, observe, unpack

RELEASES = sorted(path.parent for path in HERE.glob("*/interface.json"))
RECORDS = {path: json.loads(path.read_text()) for path in sorted(HERE.glob("*/outputs/*.json"))}
# Under the default loss, these give their JSON and NetCDF alone, which halves their time.
SLOW = ("deep-basin", "soft-clay", "tilted-array")


@pytest.mark.parametrize(
    ("path", "loss"),
    [
        pytest.param(path, loss, id=f"{path.parents[1].name}-{path.stem}-{loss or 'default'}")
        for path, record in RECORDS.items()
        for loss in [*record, None]
    ],
)
def test_commands_give_what_they_gave(subbottom, tmp_path, path, loss):
    """Under the default loss, which may differ from the release's, only names are compared."""
    folder = unpack(path.parents[1], path.stem, tmp_path)
    found = []
    for command, record in RECORDS[path]["first-order"].items():
        record = record | RECORDS[path].get(loss, {}).get(command, {})
        runs = WHOLE if "text:lines" in record else BRIEF
        if loss is None and path.stem in SLOW and runs == WHOLE and command.startswith("invert"):
            runs = [("json", "nc")]
            record = {name: old for name, old in record.items() if name.startswith(runs[0])}
        outputs = observe(subbottom.path, command, folder, runs, loss)
        found += [f"{command}: {d}" for d in departures(command, record, outputs, loss is None)]
    assert not found, "\n".join(found)


def interface(release):
    return json.loads((release / "interface.json").read_text())


def recorded_commands(release):
    return [c for path, r in RECORDS.items() if release in path.parents for c in r["first-order"]]


def lost_flags(program, release):
    return [
        f"{command} {flag}"
        for command, flags in interface(release)["flags"].items()
        for flag in sorted(set(flags) - set(flags_of(program, command)))
    ]


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
class TestInterface:
    def test_every_command_has_its_flags(self, subbottom, release):
        assert lost_flags(subbottom.path, release) == []

    def test_every_flag_is_used_here(self, release):
        used = {word for command in recorded_commands(release) for word in shlex.split(command)}
        used |= {"--json", "--help"}  # By `observe` and `flags_of`.
        used |= {"-h", "--version", "--output", "-q"}  # By the test of other spellings.
        assert {flag for flags in interface(release)["flags"].values() for flag in flags} <= used

    def test_every_study_key_is_used_here(self, release, tmp_path):
        """An unknown key is an error, so the commands fail if one of these is taken away."""
        folders = [unpack(release, "studies", tmp_path)]
        folders += [unpack(release, name, tmp_path) for name in ("mud-layer", "tilted-array")]
        folders += [unpack(release, "ratios-and-wavenumbers", tmp_path)]
        studies = [path for folder in folders for path in folder.glob("*.toml")]
        used = set()
        for path in studies:
            used |= keys_in(tomllib.loads(path.read_text()))
        for command in recorded_commands(release):
            used |= set(re.findall(r"(\w+)=", command))
        assert {key for keys in interface(release)["keys"].values() for key in keys} <= used


def keys_in(node):
    if isinstance(node, dict):
        return set(node) | keys_in(list(node.values()))
    return set().union(*map(keys_in, node)) if isinstance(node, list) else set()


def test_other_spellings_and_the_commands_that_write_files(subbottom, tmp_path):
    def run(command):
        return call(subbottom.path, command.split())

    assert re.fullmatch(r"subbottom \d+\.\d+\.\d+\n", run("--version"))
    assert run("-h") == run("--help")
    assert json.loads(run("example planning --output plan --json -q"))
    assert run("resolve plan/study.toml --output r.json -q") == ""
    assert json.loads((tmp_path / "r.json").read_text()) == subbottom.json(
        "resolve", "plan/study.toml"
    )
    run("invert study.toml -o r.nc --report with.html")
    assert run("report r.nc --output after.html --quiet") == ""
    assert (tmp_path / "after.html").read_text() == run("report r.nc")
    assert "sediment.speed[5]" in run("report r.nc")
    run("simulate study.toml -o one.csv")
    run(f"simulate {HERE}/studies/kinds.toml -o several.csv")
    assert {"one.csv", "several-1.csv", "several-9.csv"} <= {p.name for p in tmp_path.iterdir()}
