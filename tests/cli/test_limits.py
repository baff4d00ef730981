"""Each stated limit is refused before its work or its memory is spent."""

import resource
import wave
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow  # The sanitizers cannot run under a cap.

TOP = '[[layer]]\nname = "water"\nthickness = 100\nspeed = 1500\n'
FLOOR = "[halfspace]\nspeed = 1800\ndensity = 1.8\n[source]\ndepth = 9\nrange = 900\n"
HEAD = "frequency,mode,value,sigma"


def study(kind="wavenumber", count=1, prior="unknown", more=""):
    nodes = f"count = {count}\n" if count > 1 else ""
    return (
        f'{TOP}{FLOOR}[[{prior}]]\nname = "water.speed"\nsigma = 9\n{nodes}'
        f'[[data]]\nkind = "{kind}"\nfile = "t.csv"\n{more}'
    )


def picks(frequencies, ranges=0):
    rows = [f"{50 + i / 1e5},1,0.2,1e-4" for i in range(frequencies)]
    if not ranges:
        return "\n".join([HEAD, *rows, ""])
    return "\n".join([f"range,{HEAD}", *(f"{r},{row}" for r in range(ranges) for row in rows), ""])


PATH = '[[data]]\nkind = "arrival_time"\nfile = "u.csv"\n'
SHAPES = study().replace("sigma = 9", 'sigma = 9\nbasis = "u.csv"')
CASES = {
    "line": (study(), lambda: f"{HEAD}\n{'1' * 17_000_000}\n", "invert", "16 MiB"),
    "layers": (
        TOP.replace('name = "water"', "density = 1") * 1001 + FLOOR,
        "",
        "modes -f 9",
        "1000",
    ),
    "nodes": (
        TOP.replace("1500", '"t.csv"') + FLOOR,
        lambda: "depth,speed\n" + "".join(f"{i / 1e4},1500\n" for i in range(100_001)),
        "modes -f 9",
        "100000",
    ),
    "steps": (study(), "", "modes -f 9e6", "200000"),
    "depth steps": (study(), "", "field --model pe -f 9e6 --depths 9", "200000"),
    "range steps": (
        study(),
        "",
        "field --model pe -f 2e3 --ranges 9e6 --depths 9 --set solver.pade_terms=4",
        "10000000",
    ),
    "nonlocal steps": (
        study(),
        "",
        "field --model claerbout -f 99 --ranges 9e5 --depths 9",
        "200000",
    ),
    "shapes": (SHAPES, lambda: picks(1), "invert", "5000"),
    "frequencies": (study(), "", "modes -f 1:100001:1", "100000"),
    "depths": (study(), "", "modes -f 9 --depths 0:100000:1", "100000"),
    "mode": (study(), f"{HEAD}\n50,20001,0.2,1e-4\n", "invert", "20000"),
    "unknowns": (study(count=2001), lambda: picks(1), "invert", "2000"),
    "uncertain": (study(count=2001, prior="uncertain"), lambda: picks(1), "invert", "2000"),
    "data": (study(), lambda: picks(100_001), "invert", "100000"),
    "correlated": (study(more='covariance = "u.csv"'), lambda: picks(5001), "invert", "5000"),
    "kernel": (study(count=2000), lambda: picks(10_001), "invert", "20000000"),
    "track rows": (
        study(),
        lambda: "range,frequency,mode\n" + "1,5,1\n" * 50_000_001,
        "invert",
        "50000000",
    ),
    "distinct data": (
        study(),
        lambda: (
            f"range,{HEAD}\n" + "".join(f"{i},{50 + i / 1e5},1,0.2,1e-4\n" for i in range(7100))
        ),
        "invert",
        "50000000",
    ),
    "track unknowns": (study(count=2000), lambda: picks(1, 26), "invert", "100000000"),
    "long track": (study(count=2000), lambda: picks(1, 100_000), "invert", "100000000"),
    "track members": (
        study(),
        lambda: picks(1, 11),
        "invert --set ensemble.members=1e7",
        "100000000",
    ),
    "path": (study(more=PATH), lambda: picks(1, 3001), "invert", "3000"),
    "iterations": (
        study(),
        lambda: picks(1),
        "invert --set solver.max_iterations=100001",
        "100000",
    ),
    "members": (
        study(),
        lambda: picks(1),
        "invert --set ensemble.members=1000000001",
        "1000000000",
    ),
    "table": (
        study(),
        lambda: "water.speed\n" + "1500\n" * 10_000_001,
        "modes -f 9 --members t.csv",
        "10000000",
    ),
    "mode values": (study(), "", "modes -f 900:999:1 --depths 0:99:0.001", "500000000"),
    "points": (study(), "", "field -f 1:200:1 --ranges 1:999:1 --depths 1:99:1", "10000000"),
    "field rows": (
        study("pressure"),
        lambda: "frequency,depth,real,imag\n" + "9,1,1,1\n" * 10_000_001,
        "invert",
        "10000000",
    ),
    "draws": (study(), lambda: picks(1), "invert --set sampling.draws=9000000", "100000000"),
    "threads": (study(), lambda: picks(1), "invert --threads 1025", "1024"),
    "chunk": (study(), lambda: picks(1), "invert --chunk 1048577", "1048576"),
}


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


def refusal(subbottom, command, *options):
    return subbottom(command, "s.toml", *options, status=2, preexec_fn=cap).stderr


@pytest.mark.parametrize("name", CASES)
def test_a_limit_is_refused_within_a_gigabyte(subbottom, name):
    text, table, command, limit = CASES[name]
    Path("s.toml").write_text(text)
    Path("t.csv").write_text(table if isinstance(table, str) else table())
    shapes = "depth,a\n" + "".join(f"{i / 100},1\n" for i in range(5001))
    Path("u.csv").write_text(shapes if name == "shapes" else f"{HEAD}\n50,1,0.6,0.01\n")
    assert limit in refusal(subbottom, *command.split())
    Path("t.csv").unlink()


def test_a_huge_file_is_refused_unread(subbottom):
    Path("s.toml").write_text(study())
    with open("t.csv", "wb") as sparse:
        sparse.truncate(2**30 + 1)
    assert "1024 MiB" in refusal(subbottom, "invert")


@pytest.mark.parametrize(
    "command",
    [
        "tones a.wav --navigation t.csv --frequency 20,25,30,35,40 --duration 30",
        "tones a.wav --navigation t.csv --frequency 20 --duration 110",
        "dispersion a.wav --study s.toml",
    ],
)
def test_too_much_sound_is_refused_unheard(subbottom, command):
    Path("s.toml").write_text(study().replace("range = 900", "range = 5e5"))
    Path("t.csv").write_text("time,range\n0,500\n120,510\n")
    with wave.open("a.wav", "wb") as silence:  # Reading it would give another error.
        silence.setparams((1, 2, 192_000, 0, "NONE", ""))
        silence.writeframes(bytes(2 * 192_000 * 120))
    assert "20000000" in subbottom("extract", *command.split(), status=2, preexec_fn=cap).stderr
