#!/usr/bin/env python3
"""Time exact loss against first-order loss and a KRAKENC executable, each on one core.

The runs are those of versus_kraken.py, with loss in the seabed. Errors are from subbottom's own
wavenumbers at a far finer tolerance, so KRAKENC's shows how well the two programs agree.
"""

import argparse
import tempfile
from pathlib import Path

from versus_kraken import (
    Case,
    modes_command,
    parse_options,
    prepare_kraken,
    prepare_subbottom,
    read_case,
    read_wavenumbers,
    timed,
)

# dB per wavelength in each layer and then the half-space. The cast's are its own.
LOSSES = {"shelf": [0, 0.3, 0.3], "cast": [0, 0.3, 0.2, 0.1]}
# Environments for KRAKENC and for subbottom, enough for a second or two.
ENVIRONMENTS = {"shelf": (300, 150_000), "cast": (20, 6000)}
RUNS = [f"--threads 1 -o many.nc --set solver.loss={loss}" for loss in ("exact", "first-order")]


def lossy_case(name: str, program: Path, folder: Path) -> Case:
    case = read_case(name)
    *of_layers, case.halfspace_attenuation = LOSSES[name]
    for layer, attenuation in zip(case.layers, of_layers, strict=True):
        layer.attenuation = attenuation
    timed([*modes_command(case, program, 1e-11), "-o", "fine.csv"], folder)
    case.known = read_wavenumbers(folder / "fine.csv")
    return case


def main() -> None:
    options = parse_options(argparse.ArgumentParser(description=__doc__), "KRAKENC")
    krakenc, subbottom = options.peer, options.subbottom

    print("case  KRAKENC (µs)    error  exact (µs)    error  ratio  first-order (µs)  exact by it")
    for name, (few, many) in ENVIRONMENTS.items():
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            case = lossy_case(name, subbottom, folder)
            peer, found = prepare_kraken(case, krakenc, few, options.rmax, folder)
            peer_error = case.error_from_nearest(found)  # KRAKENC can skip a mode.
            own, own_error = prepare_subbottom(case, subbottom, many, options.tolerance, folder)
            rounds = [[peer(), *map(own, RUNS)] for _ in range(options.repeats)]
        theirs, exact, first_order = (min(times) * 1e6 for times in zip(*rounds, strict=True))
        print(
            f"{name:6}{theirs:12.0f}{peer_error:9.0e}{exact:12.1f}{own_error:9.0e}"
            f"{theirs / exact:7.0f}{first_order:18.1f}{exact / first_order:13.2f}"
        )


if __name__ == "__main__":
    main()
