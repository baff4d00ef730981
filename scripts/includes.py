#!/usr/bin/env python3
"""Checks that each folder of src/ and kernels/ includes only what lies beneath it."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# What each folder may include, besides itself and whatever those may in turn.
BENEATH = {
    "kernels/number": [],
    "kernels/algebra": ["kernels/number"],
    "kernels/model": ["kernels/number"],
    "kernels/invert": ["kernels/model"],
    "kernels/modes": ["kernels/model"],
    "kernels/observe": ["kernels/modes"],
    "kernels/field": ["kernels/modes"],
    "kernels/pe": ["kernels/field"],
    "core": [],
    "model": ["core", "kernels/modes"],
    "io": ["model"],
    "store": ["model"],
    "backend": ["core", "kernels/algebra"],
    "solve": ["backend", "kernels/invert"],
    "cluster": ["backend", "store"],
    "observe": ["backend", "model", "kernels/observe"],
    "forward": ["observe", "solve"],
    "invert": ["forward", "cluster"],
    "track": ["invert"],
    "field": ["forward", "kernels/pe"],
    "search": ["field", "invert"],
    "api": ["search", "track"],
    "resolve": ["invert"],
    "signal": ["api"],
    "compare": ["api"],
    "output": ["store"],
    "netcdf": ["output"],
    "job": ["api", "io", "output"],
    "report": ["job"],
    "cli": ["report", "netcdf"],
}

# These two know no acoustics, so of the model and the public headers they see only a little.
ONLY = {
    "backend": [
        "model/limits.hpp",
        "model/spelling.hpp",
        "subbottom/backends.hpp",
        "subbottom/error.hpp",
        "subbottom/run.hpp",
    ],
    "solve": ["model/joint_prior.hpp", "subbottom/invert.hpp"],
}


def folder_of(name: str) -> str:
    parts = name.removeprefix("src/").split("/")
    return "/".join(parts[:2]) if parts[0] == "kernels" else parts[0]


def within_reach(folder: str) -> set[str]:
    return {folder}.union(*map(within_reach, BENEATH[folder]))


def is_allowed(folder: str, included: str) -> bool:
    if included in ONLY.get(folder, []) or included.endswith(".inc"):
        return True
    if included.startswith("subbottom/"):
        return folder not in ONLY and not folder.startswith("kernels/")
    return folder_of(included) in within_reach(folder)


def main() -> None:
    faults = []
    for path in sorted([*ROOT.glob("src/*/**/*"), *ROOT.glob("kernels/*/*")]):
        if path.suffix not in {".cpp", ".hpp", ".cu", ".cuh"}:
            continue
        name = path.relative_to(ROOT).as_posix()
        folder = folder_of(name)
        if folder not in BENEATH:
            sys.exit(f"{folder} has no rule in scripts/includes.py")
        faults += [
            f"{name} may not include {included}"
            for included in re.findall(r'^#include "(.*)"', path.read_text(), re.M)
            if not is_allowed(folder, included)
        ]
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
