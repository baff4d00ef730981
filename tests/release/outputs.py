"""Runs a command, and reads all that it prints and stores as named arrays.

A name is a format and a path, such as `json:parameters[]:value`, `csv:sigma` or `nc:covariance`.
"""

import collections
import json
import re
import shlex
import subprocess
import sys
import zipfile
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from shutil import copytree

import netCDF4
import numpy as np
import pandas as pd

HERE = Path(__file__).parent
NUMBER = r"[-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?"
# What is printed and what is stored, in each run of a command.
WHOLE = (("text", "nc"), ("json", "csv"))
BRIEF = (("json", None),)


@dataclass
class Output:
    values: np.ndarray
    dimensions: tuple = ()  # Outputs with the same dimensions line up.
    form: list = field(default_factory=list)  # Its type, unit and so on, which must all stay.
    rounding: object = 0.0  # The last digit's unit, in printed text.


def unpack(release, folder, place):
    """Lays out the inputs that a release was recorded with."""
    if folder == "studies":
        return Path(copytree(HERE / folder, place / folder))
    with zipfile.ZipFile(release / "examples.zip") as examples:
        examples.extractall(place, [n for n in examples.namelist() if n.startswith(folder + "/")])
    for script in (place / folder).glob("synthesise.py"):
        subprocess.run([sys.executable, script], cwd=script.parent, check=True, capture_output=True)
    return place / folder


def call(program, words, folder=None):
    done = subprocess.run(
        [program, *words], cwd=folder, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, f"{shlex.join(map(str, words))}: {done.stderr}"
    return done.stdout


def reads_study(command):
    return any(word.endswith((".toml", ".env")) for word in shlex.split(command))


def observe(program, command, folder, runs, loss=None):
    """A CSV file keeps the name that the command gives it, since a later command may read it."""
    words = shlex.split(command)
    names = {"nc": "observed.nc", "csv": "observed.csv"}
    if "-o" in words:
        _, name = words.pop(place := words.index("-o")), words.pop(place)
        names[name.rpartition(".")[2]] = name
    stores = words[0] not in ("doctor", "example") and "--dry-run" not in words
    if loss and reads_study(command) and "solver.loss=" not in command:
        words += ["--set", f"solver.loss={loss}"]
    if stores:
        words += ["--threads", "1"]  # Idle threads would only spend time.

    found = {}
    for printed, stored in runs:
        more = ["--json"] * (printed == "json")
        if stored and stores:
            more += ["-o", names[stored]]
        text = call(program, words + more, folder)
        found |= read_json(json.loads(text)) if printed == "json" else read_text(text)
        if stored and stores:
            found |= {"nc": read_netcdf, "csv": read_csv}[stored](folder / names[stored])
    if "--report" in words:
        assert "<svg" in (folder / words[words.index("--report") + 1]).read_text()
    return found


def flags_of(program, command):
    options = call(program, [*command.split(), "--help"]).partition("Options:")[2]
    return ",".join(re.findall(r"^  (-\S+)", options, re.MULTILINE)).split(",")


def read_json(document):
    leaves = collections.defaultdict(list)

    def walk(name, node):
        if isinstance(node, dict):
            for key, value in node.items():
                walk(f"{name}:{key}", value)
        elif isinstance(node, list):
            leaves[name + "[]"]  # An empty list has a name too.
            for item in node:
                walk(name + "[]", item)
        else:
            leaves[name].append(np.nan if node is None else node)

    walk("json", document)
    return {name: Output(np.array(items), (len(items),)) for name, items in leaves.items()}


def read_csv(path):
    table = pd.read_csv(path)
    return {f"csv:{name}": Output(column.to_numpy(), ("row",)) for name, column in table.items()}


def read_netcdf(path):
    def read(group, prefix):
        found = {
            f"{prefix}@{name}": Output(np.array(group.getncattr(name))) for name in group.ncattrs()
        }
        for name, variable in group.variables.items():
            form = [f"{np.dtype(variable.dtype).name}({', '.join(variable.dimensions)})"]
            for key in variable.ncattrs():
                worded = key in ("long_name", "_FillValue")
                form += (
                    [key] if worded else [f"{key}={w}" for w in np.ravel(variable.getncattr(key))]
                )
            found[prefix + name] = Output(np.array(variable[...]), variable.dimensions, form)
        for name, child in group.groups.items():
            found |= read(child, f"{prefix}{name}:")
        return found

    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        return read(file, "nc:")


def read_text(text):
    """Each column of each table, and the other lines with `#` for whatever is measured."""
    found, sentences = {}, []
    for index, paragraph in enumerate(text.split("\n\n")):
        lines = paragraph.splitlines()
        table = [line for line in lines if "  " in line]
        if table and not re.search(rf"  {NUMBER} ", table[0]):  # Or else it has no headings.
            lines = [line for line in lines if line not in table]
            for heading, column in read_table(table, f"table {index}"):
                name = f"text:{heading}"
                while name in found:
                    name += "'"
                found[name] = column
        sentences += lines
    measured = rf"\(avx\w+\)|\(baseline\)|(?<![\w.]){NUMBER}(\.\d+)?( [kMGT]B| bytes)?"
    sentences = [" ".join(re.sub(measured, "#", line).split()) for line in sentences]
    return found | {"text:lines": Output(np.array(sentences, dtype=str))}


def read_table(lines, dimension):
    width = max(map(len, lines))
    inked = "".join(" x"[any(line[i : i + 1].strip() for line in lines)] for i in range(width))
    has_units = all(re.fullmatch(r"\(.*\)", cell) for cell in re.split("  +", lines[1].strip()))
    for span in re.finditer(r"x+( x+)*", inked):
        heading, *cells = (line[span.start() : span.end()].strip() for line in lines)
        form = list(filter(None, [cells.pop(0)] if has_units else []))
        column = Output(np.array(cells), (dimension,), form)
        if all(re.fullmatch(rf"{NUMBER}|-|-?inf", cell) for cell in cells):
            column.values = np.array([np.nan if cell == "-" else float(cell) for cell in cells])
            column.rounding = np.array([last_digit(cell) for cell in cells])
        yield heading, column


def last_digit(cell):
    """A count is not rounded."""
    fractional = re.fullmatch(NUMBER, cell) and not cell.isdigit()
    return 10.0 ** Decimal(cell).as_tuple().exponent if fractional else 0.0
