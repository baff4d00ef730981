"""The built-in examples, and the commands that their READMEs give."""

import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

EXAMPLES = sorted(p.parent for p in (Path(__file__).parents[2] / "examples").glob("*/README.md"))
SLOW = (
    "deep-basin",
    "intrusion",
    "mud-patch",
    "ratios-and-wavenumbers",
    "recordings",
    "soft-clay",
    "tilted-array",
)


def test_every_example_is_listed(subbottom):
    listed = [example["name"] for example in subbottom.json("example")["examples"]]
    assert listed == [example.name for example in EXAMPLES]


@pytest.mark.parametrize(
    "example",
    [pytest.param(e, id=e.name, marks=[pytest.mark.slow] * (e.name in SLOW)) for e in EXAMPLES],
)
def test_an_example_is_written_whole_and_its_commands_run(subbottom, example):
    readme = subbottom("example", example.name).stdout
    for path in filter(Path.is_file, example.iterdir()):
        assert Path(example.name, path.name).read_bytes() == path.read_bytes()
    commands = [line for line in readme.splitlines() if line.startswith("    subbottom ")]
    assert commands
    for script in example.glob("synthesise.py"):
        subprocess.run([sys.executable, script.name], cwd=example.name, check=True)
    for command in commands:
        assert subbottom(*shlex.split(command)[1:], cwd=example.name).stdout


def test_an_example_does_not_replace_an_edited_file(subbottom, edit):
    edit("study.toml", "40.0", "41.0")
    assert "would replace" in subbottom("example", "published-table", "-o", ".", status=2).stderr
    assert "41.0" in Path("study.toml").read_text()


def test_the_mud_layer_holds_its_truth_within_its_intervals(subbottom, root):
    truth = tomllib.loads((root / "examples/mud-layer/truth.toml").read_text())
    mud = truth["layer"][1]
    values = [*mud["speed"], mud["thickness"], truth["halfspace"]["speed"]]
    ensemble = subbottom.json("invert", root / "examples/mud-layer/study.toml")["ensemble"]
    assert ensemble["converged"] >= 0.999 * ensemble["members"]
    for value, spread in zip(values, ensemble["parameters"], strict=True):
        assert spread["q025"] < value < spread["q975"], spread["name"]
