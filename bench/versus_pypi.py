#!/usr/bin/env python3
"""Time the mode solvers pelagic and pykrak beside subbottom, all in process on one core.

The waveguides are those of versus_kraken.py. Reading them is not timed, nor pykrak's compiling.
It needs the packages subbottom, pelagic and pykrak, and for pykrak a NumPy older than 2.4.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pelagic
import subbottom
from pykrak.pykrak_env import FluidEnv
from versus_kraken import CASES, ENVIRONMENTS, Case, Wavenumbers, kraken_profile, read_case

REACH = 10  # km, which sets the peers' accuracy.
# Solves some environments, and gives how many, and the first one's wavenumbers.
Solver = Callable[[], tuple[int, Wavenumbers]]


def numbered(case: Case, found: list[list[float]]) -> Wavenumbers:
    return {
        (frequency, mode): k
        for frequency, own in zip(case.frequencies, found, strict=False)
        for mode, k in enumerate(own, 1)
    }


def by_pelagic(case: Case, count: int) -> Solver:
    loaded = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "case.env")
        file.with_suffix(".flp").write_text(
            "/\n'RA'\n9999\n1\n0 /\n1\n1 /\n1\n10 /\n1\n10 /\n1\n0 /\n"
        )
        for speeds in case.variations(count):
            for frequency in case.frequencies:
                file.write_text(kraken_profile(case, speeds, frequency, REACH))
                loaded.append(pelagic.kraken.load(file))

    def solve() -> tuple[int, Wavenumbers]:
        modes = [one.run().frequencies[0].profiles[0].modes for one in loaded]
        return count, numbered(case, [list(own.wavenumbers.real) for own in modes])

    return solve


def by_pykrak(case: Case, count: int) -> Solver:
    edges = np.cumsum([0, *(layer.thickness for layer in case.layers)])
    sizes = [max(len(layer.speeds), 2) for layer in case.layers]
    depths = [np.linspace(edges[i], edges[i + 1], size) for i, size in enumerate(sizes)]
    densities = [np.full(n, layer.density) for n, layer in zip(sizes, case.layers, strict=True)]
    rest = ([np.zeros(n) for n in sizes], 0.0, 0.0, 0.0, case.halfspace_speed)
    environments = [
        FluidEnv(
            depths,
            [np.resize(own, n) for own, n in zip(speeds, sizes, strict=True)],
            densities,
            *rest,
            case.halfspace_density,
            0.0,
            "dbplam",
        )
        for speeds in case.variations(count)
    ]

    def solve() -> tuple[int, Wavenumbers]:
        found = [
            list(one.get_modes(frequency, [], 1e3 * REACH, 0.0, case.halfspace_speed)[0].real)
            for one in environments
            for frequency in case.frequencies
        ]
        return count, numbered(case, found)

    return solve


def by_subbottom(case: Case, count: int) -> Solver:
    variations = case.variations(count)
    members = {
        f"{layer.name}.speed[{node}]": np.array([speeds[i][node] for speeds in variations])
        for i, layer in enumerate(case.layers)
        for node in range(len(layer.speeds))
    }
    study = CASES / f"{case.name}.toml"

    def solve() -> tuple[int, Wavenumbers]:
        found = subbottom.modes(study, case.frequencies, members=members, tolerance=1e-7, threads=1)
        return count, numbered(case, [list(k[k > 0]) for k in found.wavenumber[0].to_numpy()])

    return solve


def seconds_each(solve: Solver) -> float:
    start = time.process_time()
    count, _ = solve()
    return (time.process_time() - start) / count


def main() -> None:
    print("case   solver           µs    error  times subbottom's")
    for name in ("shelf", "cast", "munk"):
        case, count = read_case(name), ENVIRONMENTS[name]
        solvers = {
            "subbottom": by_subbottom(case, 50 * count),
            "pelagic": by_pelagic(case, count // 6),
            "pykrak": by_pykrak(case, count // 6),
        }
        errors = [case.error(solve()[1]) for solve in solvers.values()]
        best = np.min([[seconds_each(solve) for solve in solvers.values()] for _ in range(3)], 0)
        for solver, seconds, error in zip(solvers, best, errors, strict=True):
            print(f"{name:7}{solver:10}{seconds * 1e6:9.1f}{error:9.0e}{seconds / best[0]:8.0f}")


if __name__ == "__main__":
    main()
