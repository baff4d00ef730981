"""The working folder holds the user's data, and no library is loaded from it."""

import re
import subprocess
from pathlib import Path

from runpaths import check_runpaths


def test_no_built_binary_searches_the_working_folder(subbottom):
    check_runpaths(subbottom.path.parents[1], at_least=1)


def test_libraries_in_the_working_folder_are_ignored(subbottom, root):
    linked = re.findall(r"(\S+) =>", subprocess.check_output(["ldd", subbottom.path], text=True))
    assert "libc.so.6" in linked
    for name in [*linked, "liblbfgsb.so.0", "libgfortran.so.5", "libblas.so.3"]:
        Path(name).write_text("The loader would stop at this.")
    settings = ["ensemble.members=0", "data.frequencies=[200, 250]"]
    study = root / "examples/soft-clay/study.toml"
    found = subbottom.json("invert", study, *(f"--set={setting}" for setting in settings))
    assert found["status"] == "converged"
