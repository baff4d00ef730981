"""Where binaries tell the loader to look for libraries."""

import re
import subprocess
from pathlib import Path


def is_binary(path):
    if not path.is_file() or path.suffix == ".o" or "CMakeFiles" in path.parts:
        return False
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


def check_runpaths(folder, containing="", *, at_least):
    """An empty or relative entry, or a relative library, would be sought in the working folder."""
    paths = [path for path in Path(folder).rglob("*") if containing in str(path)]
    binaries = list(filter(is_binary, paths))
    assert len(binaries) >= at_least
    for binary in binaries:
        dynamic = subprocess.check_output(["readelf", "--dynamic", binary], text=True)
        for folders in re.findall(r"\((?:RPATH|RUNPATH)\).*\[(.*)\]", dynamic):
            for entry in folders.split(":"):
                assert entry.startswith(("/", "$ORIGIN")), f"{binary}: [{folders}]"
        for library in re.findall(r"\(NEEDED\).*\[(.*)\]", dynamic):
            assert library.startswith("/") or "/" not in library, f"{binary}: {library}"
