#!/usr/bin/env python3
"""Time subbottom's parabolic equation and pyram's on the soft-clay case, in process on one core.

Each takes its cheapest settings that keep the pressure at the array within the given error of the
full-wave answer, at every frequency. pyram is given its best grid for each frequency, and is
forgiven a constant phase. It needs the packages subbottom and pyram.
"""

import argparse
import itertools
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import subbottom
from numpy.typing import NDArray
from pyram.PyRAM import PyRAM

CASE = Path(__file__).resolve().parent.parent / "tests/cases/soft-clay"
Phasors = NDArray[np.complex128]


def timed(work: Callable[[], object], repeats: int) -> float:
    best = np.inf
    for _ in range(repeats):
        start = time.process_time()
        work()
        best = min(best, time.process_time() - start)
    return float(best)


def run_pyram(frequency: float, depths: list[float], terms: int, steps: int, dz: float) -> Phasors:
    def column(*values: float) -> NDArray[np.float64]:
        return np.array(values, dtype=float)[:, None]

    water = (np.array([0, 113.1]), np.zeros(1), column(1508, 1508))
    seabed = (np.array([0, 7.5 - 1e-6, 7.5 + 1e-6]), np.zeros(1), column(1470, 1470, 1530))
    rest = (column(1.5, 1.5, 1.8), column(0.03, 0.03, 0.15), np.array([[0, 113.1], [1161, 113.1]]))
    grids = {"np": terms, "dr": 1161 / steps, "dz": dz, "rmax": 1161, "ndr": steps}
    found = PyRAM(frequency, 88.7, depths[0], *water, *seabed, *rest, **grids).run()
    # Its complex pressure lacks the cylindrical spreading.
    pressure: Phasors = np.interp(depths, found["Depths"], found["CP Grid"][:, -1]) / 1161**0.5
    return pressure


def error_of(found: Phasors, expected: Phasors) -> float:
    return float(np.linalg.norm(found - expected) / np.linalg.norm(expected))


def best_of_pyram(tone: pd.DataFrame, allowed: float) -> tuple[float, float]:
    """Return its least time within the error, and that error."""
    frequency, depths = tone.frequency.iloc[0], list(tone.depth)
    expected = (tone.real + 1j * tone.imag).to_numpy()
    lengths = 1161 * frequency / 1508
    # Its interfaces lie on nodes, so some of these steps suit the layers much better than others.
    depth_steps = [*(1508 / frequency / np.geomspace(5, 120, 24)), 0.3, 0.1, 0.05, 0.025]
    trials = [
        (terms, round(lengths / (terms * share)), dz)
        for terms, share, dz in itertools.product((3, 4, 6, 8), (0.5, 1, 1.5), depth_steps)
    ]
    for terms, steps, dz in sorted(trials, key=lambda trial: trial[0] * trial[1] / trial[2]):
        found = run_pyram(frequency, depths, terms, steps, dz)
        error = min(
            error_of(side * np.exp(1j * np.angle(np.vdot(side, expected))), expected)
            for side in (found, found.conj())
        )
        if error <= allowed:
            return timed(lambda: run_pyram(frequency, depths, terms, steps, dz), 5), error  # noqa: B023
    raise SystemExit(f"pyram does not come within {allowed} at {frequency} Hz")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--error", type=float, default=0.03, help="relative, over the array")
    allowed = parser.parse_args().error
    table = pd.read_csv(CASE / "pressure.csv")
    tones = [tone for _, tone in table.groupby("frequency")]
    theirs = [best_of_pyram(tone, allowed) for tone in tones]
    peer = sum(seconds for seconds, _ in theirs)
    print(f"pyram      {1e3 * peer:8.2f} ms  error {max(error for _, error in theirs):.4f}")

    def field(frequencies: list[float]) -> Phasors:
        found = subbottom.field(CASE / "study.toml", frequencies, model="pe", threads=1)
        pressure: Phasors = (found.pressure_real + 1j * found.pressure_imag).to_numpy()
        return pressure

    frequencies = [tone.frequency.iloc[0] for tone in tones]
    error = max(
        error_of(found.ravel(), (tone.real + 1j * tone.imag).to_numpy())
        for found, tone in zip(field(frequencies), tones, strict=True)
    )
    if error > allowed:
        raise SystemExit(f"subbottom's error is {error}")
    alone = timed(lambda: field(frequencies), 10)
    print(f"subbottom  {1e3 * alone:8.2f} ms  error {error:.4f}  ratio {peer / alone:.1f}")


if __name__ == "__main__":
    main()
