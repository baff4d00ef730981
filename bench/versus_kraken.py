#!/usr/bin/env python3
"""Time subbottom and a KRAKEN executable on the same waveguides, each on one core.

Both run as whole programs, from their input files to their output files, on many variations of a
case, without loss. The first is the case itself, whose known wavenumbers give each one's error.
"""

import argparse
import csv
import random
import re
import subprocess
import tempfile
import time
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests/cases/modes"

# Environments for KRAKEN, enough for about a second. subbottom gets many more.
# "seabed" is the cast with its water held fixed.
ENVIRONMENTS = {"shelf": 1000, "cast": 60, "munk": 30, "seabed": 60}
MORE = 150

# The first is set against KRAKEN. Without a file to write, the last two time the solves alone.
RUNS = ["--threads 1 -o many.nc", "--threads 2 -o many.nc", "--threads 1", "--threads 2"]

Wavenumbers = dict[tuple[float, int], float]


@dataclass
class Layer:
    name: str
    thickness: float
    speeds: list[float]
    density: float
    attenuation: float = 0  # dB per wavelength


@dataclass
class Case:
    name: str
    layers: list[Layer]
    halfspace_speed: float
    halfspace_density: float
    known: Wavenumbers
    first_varied: int = 0  # Of the layers.
    halfspace_attenuation: float = 0

    @property
    def frequencies(self) -> list[float]:
        return sorted({frequency for frequency, _ in self.known})

    def variations(self, count: int) -> list[list[list[float]]]:
        """The speeds of each layer, for each environment.

        Each node moves by itself: by up to 0.5 m/s in the water, and 10 m/s below.
        """
        draw = random.Random(1)
        reaches = [0 if self.first_varied else 0.5] + [10] * (len(self.layers) - 1)
        return [
            [
                [round(c + (draw.uniform(-reach, reach) if i else 0), 3) for c in layer.speeds]
                for layer, reach in zip(self.layers, reaches, strict=True)
            ]
            for i in range(count)
        ]

    def error(self, found: Wavenumbers) -> float:
        return max(abs(k - self.known[mode]) for mode, k in found.items())

    def error_from_nearest(self, found: Wavenumbers) -> float:
        """For a program that can skip a mode, and so misnumber the rest."""
        return max(
            min(abs(k - known) for (at, _), known in self.known.items() if at == frequency)
            for (frequency, _), k in found.items()
        )


def read_wavenumbers(path: Path) -> Wavenumbers:
    with path.open() as table:
        return {
            (float(row["frequency"]), int(row["mode"])): float(row["wavenumber"])
            for row in csv.DictReader(table)
            if row.get("member", "1") == "1"
        }


def read_case(name: str) -> Case:
    if name == "seabed":
        return replace(read_case("cast"), first_varied=1)
    study = tomllib.loads((CASES / f"{name}.toml").read_text())
    layers = [
        Layer(
            layer["name"],
            layer["thickness"],
            layer["speed"] if isinstance(layer["speed"], list) else [layer["speed"]],
            layer["density"],
        )
        for layer in study["layer"]
    ]
    known = read_wavenumbers(CASES / f"{name}.expected.csv")
    return Case(name, layers, study["halfspace"]["speed"], study["halfspace"]["density"], known)


def kraken_profile(case: Case, speeds: list[list[float]], frequency: float, reach: float) -> str:
    lines = [f"'{case.name}'", f"{frequency}", f"{len(case.layers)}", "'CVW'"]
    top = 0.0
    for layer, given in zip(case.layers, speeds, strict=True):
        nodes = given if len(given) > 1 else given * 2
        lines.append(f"0 0 {top + layer.thickness}")
        for i, speed in enumerate(nodes):
            depth = top + layer.thickness * i / (len(nodes) - 1)
            lines.append(f"{depth} {speed} 0 {layer.density} {layer.attenuation} 0")
        top += layer.thickness
    below = f"{case.halfspace_speed} 0 {case.halfspace_density} {case.halfspace_attenuation} 0"
    lines += ["'A' 0", f"{top} {below}"]
    lines += [f"0 {case.halfspace_speed}", f"{reach}", "1", "10 /", "1", "10 /"]
    return "\n".join(lines) + "\n"


def timed(command: list[str], folder: Path) -> float:
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def prepare_kraken(
    case: Case, program: Path, count: int, reach: float, folder: Path
) -> tuple[Callable[[], float], Wavenumbers]:
    """Return a function that measures seconds for each environment, and the case's wavenumbers."""
    found: Wavenumbers = {}
    commands = []
    for i, frequency in enumerate(case.frequencies):
        profiles = [kraken_profile(case, s, frequency, reach) for s in case.variations(count)]
        (folder / f"many{i}.env").write_text("".join(profiles))
        commands.append([str(program), f"many{i}"])
        (folder / "one.env").write_text(profiles[0])
        timed([str(program), "one"], folder)
        # Where there are many modes, it prints a sample of them.
        printed = (folder / "one.prt").read_text().split("Group Speed")[-1]
        rows = re.findall(r"^\s+(\d+)\s+(\d\.\d+(?:E[-+]\d+)?)(?:\s+\S+){3}\s*$", printed, re.M)
        if not rows:
            raise SystemExit(f"{program} printed no modes for {case.name} at {frequency} Hz")
        found |= {(frequency, int(mode)): float(k) for mode, k in rows}
    return lambda: sum(timed(c, folder) for c in commands) / count, found


def modes_command(case: Case, program: Path, tolerance: float) -> list[str]:
    command = [str(program), "modes", str(CASES / f"{case.name}.toml"), "--quiet"]
    command += ["--backend", "cpu", "--tolerance", str(tolerance)]
    command += ["--frequency", ",".join(map(str, case.frequencies))]
    command += [f"--set={layer.name}.attenuation={layer.attenuation}" for layer in case.layers]
    return [*command, f"--set=halfspace.attenuation={case.halfspace_attenuation}"]


def prepare_subbottom(
    case: Case, program: Path, count: int, tolerance: float, folder: Path
) -> tuple[Callable[[str], float], float]:
    """As for KRAKEN, but the function takes further options."""
    with (folder / "members.csv").open("w") as file:
        table = csv.writer(file)
        varied = slice(case.first_varied, None)
        table.writerow(
            f"{layer.name}.speed[{i}]"
            for layer in case.layers[varied]
            for i in range(len(layer.speeds))
        )
        table.writerows(
            [c for layer in speeds[varied] for c in layer] for speeds in case.variations(count)
        )
    command = modes_command(case, program, tolerance)
    # Enough members to be solved as the many are. The first is the case itself.
    lines = (folder / "members.csv").read_text().splitlines()
    (folder / "few.csv").write_text("\n".join(lines[:501]))
    timed([*command, "--members", "few.csv", "-o", "one.csv"], folder)
    found = read_wavenumbers(folder / "one.csv")
    if found.keys() != case.known.keys():
        raise SystemExit(f"subbottom did not find the modes of {case.name}")
    command += ["--members", "members.csv"]
    return lambda options: timed(command + options.split(), folder) / count, case.error(found)


def time_inversions(kraken: Path, subbottom: Path, reach: float, repeats: int) -> None:
    """The published table: an ensemble against KRAKEN's passes, and one run against its starts."""
    members = 50_000
    invert = [str(subbottom), "invert", str(ROOT / "examples/published-table/study.toml")]
    invert += ["--quiet", "-o", "result.nc"]
    ensemble = [*invert, "--no-checkpoint", "--set", f"ensemble.members={members}", "--threads"]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        peer, _ = prepare_kraken(read_case("shelf"), kraken, ENVIRONMENTS["shelf"], reach, folder)
        rounds = [
            [
                peer(),
                *(timed([*ensemble, threads], folder) / members for threads in "12"),
                sum(timed([str(kraken), "one"], folder) for _ in range(25)) / 25,
                sum(timed([*invert, "--set", "ensemble.members=0"], folder) for _ in range(5)) / 5,
            ]
            for _ in range(repeats)
        ]
    a_pass, one, two, start, small = (min(times) for times in zip(*rounds, strict=True))
    print(
        f"an ensemble's member takes {one * 1e6:.1f} µs: {a_pass / one:.1f} in KRAKEN's pass, "
        f"and {one / two:.2f} times as many on two threads\n"
        f"a single inversion takes {small * 1e3:.1f} ms: {small / start:.1f} of KRAKEN's starts"
    )


def parse_options(parser: argparse.ArgumentParser, peer: str) -> argparse.Namespace:
    """Add the options of any comparison with a program of KRAKEN's family, and read them all."""
    parser.add_argument(
        "peer", metavar=peer.lower(), type=Path, help=f"path of the {peer} executable"
    )
    parser.add_argument("--subbottom", type=Path, default=ROOT / "build/release/bin/subbottom")
    parser.add_argument("--tolerance", type=float, default=1e-7, help="subbottom's, in rad/m")
    parser.add_argument("--rmax", type=float, default=10, help=f"sets {peer}'s accuracy, in km")
    parser.add_argument("--repeats", type=int, default=5, help="the best time of these counts")
    options = parser.parse_args()
    for program in (options.peer, options.subbottom):
        if not program.is_file():
            parser.error(f"there is no program {program}")
    options.peer, options.subbottom = options.peer.resolve(), options.subbottom.resolve()
    return options


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=ENVIRONMENTS, default=list(ENVIRONMENTS))
    options = parse_options(parser, "KRAKEN")

    print("case   KRAKEN (µs)    error  subbottom (µs)    error  ratio  two threads  with the file")
    for name in options.cases:
        case, count = read_case(name), ENVIRONMENTS[name]
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            peer, found = prepare_kraken(case, options.peer, count, options.rmax, folder)
            own, own_error = prepare_subbottom(
                case, options.subbottom, MORE * count, options.tolerance, folder
            )
            # In turns, so that a busy spell of the machine falls on both.
            rounds = [[peer(), *map(own, RUNS)] for _ in range(options.repeats)]
        theirs, one, two, bare_one, bare_two = (min(times) for times in zip(*rounds, strict=True))
        print(
            f"{name:6}{theirs * 1e6:12.0f}{case.error(found):9.0e}{one * 1e6:16.1f}{own_error:9.0e}"
            f"{theirs / one:7.0f}{bare_one / bare_two:13.2f}{one / two:15.2f}"
        )
    time_inversions(options.peer, options.subbottom, options.rmax, options.repeats)


if __name__ == "__main__":
    main()
