"""Records what a release prints, stores and saves, in a folder that is named after its version.

    build/venv/bin/python tests/release/record.py PROGRAM

Run it once for each release, and never again for an old one.
"""

import json
import lzma
import re
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

from checkpoint_file import as_bytes, checkpoint_of, saves_in
from comparison import summarise
from outputs import BRIEF, HERE, WHOLE, call, flags_of, observe, unpack

COMMANDS = tomllib.loads((HERE / "commands.toml").read_text())
ALSO_WITH_EXACT_LOSS = ("kraken-file", "many-casts", "mud-patch", "studies")
# A wrong key in each kind of table, and a study that has that table.
WRONG_KEYS = {
    "": ("picks.toml", "wrong=1"),
    "field data": ("array.toml", "data.wrong=1"),
    "scan": ("picks.toml", "scan=[{wrong=1}]"),
    "uncertain": ("picks.toml", "uncertain=[{wrong=1}]"),
    **{t: ("picks.toml", f"{t}[0].wrong=1") for t in ("layer", "unknown", "data")},
    **{
        table: ("picks.toml", f"{table}.wrong=1")
        for table in ("halfspace", "source", "array", "solver", "ensemble", "sampling", "track")
    },
}


def write(path, tree, depth):
    """JSON, with a line for each entry at that depth, and numbers of ten digits."""

    def lines(node, level):
        if level == depth:
            rounded = json.loads(json.dumps(node), parse_float=lambda x: float(f"{float(x):.10g}"))
            return json.dumps(node if "witness" in node else rounded, ensure_ascii=False)
        entries = (f"{' ' * level}{json.dumps(k)}: {lines(v, level + 1)}" for k, v in node.items())
        return "{\n" + ",\n".join(entries) + "}"

    path.write_text(lines(tree, 0) + "\n")


def record_examples(program, release, scratch):
    """Keeps their files, which later versions may edit, and returns their READMEs' commands."""
    commands = {}
    with zipfile.ZipFile(release / "examples.zip", "w") as archive:
        for example in json.loads(call(program, ["example", "--json"]))["examples"]:
            readme = call(program, ["example", example["name"]], scratch)
            commands[example["name"]] = re.findall(r"^    subbottom (.*)", readme, re.MULTILINE)
            for path in sorted((scratch / example["name"]).iterdir()):
                entry = zipfile.ZipInfo(str(path.relative_to(scratch)))
                archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return commands


def record_folder(program, folder, commands):
    runs = dict.fromkeys(commands + COMMANDS["whole"].get(folder.name, []), WHOLE)
    runs |= dict.fromkeys(COMMANDS["brief"].get(folder.name, []), BRIEF)
    record = {}
    for loss in ["first-order"] + ["exact"] * (folder.name in ALSO_WITH_EXACT_LOSS):
        record[loss] = {c: summarise(c, observe(program, c, folder, runs[c], loss)) for c in runs}
    # Of exact loss, only what differs.
    for command, exact in record.get("exact", {}).items():
        for name, summary in record["first-order"][command].items():
            if exact.get(name) == summary:
                del exact[name]
    return record


def record_interface(program, studies):
    commands = re.findall(r"^  (\w+)", call(program, ["--help"]), re.MULTILINE)
    keys = {}
    for table, (study, setting) in WRONG_KEYS.items():
        words = [program, "invert", study, "--set", setting]
        refusal = subprocess.run(words, cwd=studies, capture_output=True, text=True).stderr
        named = re.search("use one of: (.*)", refusal)[1].split(", ")
        keys[table] = [key for key in named if key not in ("water", "silt")]  # The layers.
    return {"flags": {c: flags_of(program, c) for c in ["", *commands]}, "keys": keys}


def record_interruption(program, studies, path, command, witness=None):
    """A small checkpoint only grows, so its first saves are what a kill would have left."""
    options = f" --checkpoint {path.stem} --checkpoint-every 0 --chunk 4"
    outputs = observe(program, command + options, studies, [("json", "nc")])
    saves = saves_in((studies / path.stem).read_bytes())
    assert b"study: " in saves[0], "it grew so large that it was rewritten"
    first, held = 0, None
    if witness:
        numbers = outputs[f"nc:{witness}"].values.ravel().tolist()
        first, held = next(
            (i, x) for i, save in enumerate(saves) for x in numbers if as_bytes(x) in save
        )
    kept = saves[: first + max(1, min((len(saves) - first) // 3, 20))]
    assert len(kept) < len(saves) - 1
    path.write_bytes(lzma.compress(checkpoint_of(kept)))
    stored = {name: output for name, output in outputs.items() if name.startswith("nc:")}
    run = {"command": command, "witness": witness, "held": held}
    return {"run": run} | summarise(command, stored)


def main(program):
    release = HERE / call(program, ["--version"]).split()[-1]
    (release / "outputs").mkdir(parents=True)
    (release / "checkpoints").mkdir()
    with tempfile.TemporaryDirectory() as place:
        folders = record_examples(program, release, Path(place)) | {"studies": []}
        for name, commands in folders.items():
            folder = unpack(release, name, Path(place))
            write(release / f"outputs/{name}.json", record_folder(program, folder, commands), 3)
        write(release / "interface.json", record_interface(program, folder), 2)
        for name, run in COMMANDS["interrupted"].items():
            path = release / f"checkpoints/{name}.xz"
            write(path.with_suffix(".json"), record_interruption(program, folder, path, **run), 1)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
