"""doctor, bench and the choice of back end, with no GPU and with the emulated one."""

import csv
import ctypes
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import xarray

ENSEMBLE = ["study.toml", "--set", "ensemble.members=40"]
STAGES = {"modes", "marches", "products", "solves", "updates", "copies", "other"}


def has_driver():
    try:
        ctypes.CDLL("libcuda.so.1")
    except OSError:
        return False
    return True


no_driver = pytest.mark.skipif(has_driver(), reason="there is a driver")


def built(subbottom, name):
    path = subbottom.path.parents[1] / name
    if not path.exists():
        pytest.skip(f"{name} was not built")
    return path


@pytest.fixture
def module(subbottom):
    return built(subbottom, "lib/subbottom/libsubbottom_cuda.so")


@pytest.fixture
def emulated(subbottom):
    program = type(subbottom)()
    program.path = built(subbottom, "tests/subbottom_emulated")
    return program


def dynamic_section(path):
    return subprocess.check_output(["readelf", "--dynamic", path], text=True)


def test_the_program_links_nothing_of_cuda(subbottom):
    needed = re.findall(r"NEEDED.*\[(.*)\]", dynamic_section(subbottom.path))
    assert any("netcdf" in name for name in needed)
    assert not [name for name in needed if re.match("libcu(da|blas|solver)|libnv", name)]
    assert b"emulation" not in subbottom.path.read_bytes()


def test_the_module_links_the_real_libraries(module):
    assert {"libcublas", "libcusolver"} <= set(re.findall(r"\[(\w+)\.so", dynamic_section(module)))
    assert b"emulation 0" not in module.read_bytes()


@no_driver
@pytest.mark.parametrize("command", ["invert", "modes", "simulate", "bench"])
def test_cuda_without_a_driver_is_explained(subbottom, command):
    done = subbottom(command, "study.toml", "--backend", "cuda", "-o", "r.nc", status=1)
    assert "no NVIDIA driver" in done.stderr
    assert "--backend cpu" in done.stderr
    assert not Path("r.nc").exists()


@no_driver
def test_auto_does_not_even_look_for_a_driver_for_a_small_job(subbottom):
    def searches(*arguments):
        return "libcuda.so" in subbottom(*arguments, env={**os.environ, "LD_DEBUG": "libs"}).stderr

    assert searches("doctor")
    assert not searches("invert", *ENSEMBLE)


@no_driver
def test_the_module_loads_and_reports_a_driver_without_a_gpu(subbottom, module):
    nvcc = shutil.which("nvcc")
    stubs = list(Path(nvcc).resolve().parents[1].glob("lib*/stubs/libcuda.so")) if nvcc else []
    if not stubs:
        pytest.skip("the toolkit has no stub of the driver")
    Path("libcuda.so.1").symlink_to(stubs[0])
    environment = {**os.environ, "LD_LIBRARY_PATH": str(Path.cwd())}
    done = subbottom("modes", "study.toml", "--backend", "cuda", status=1, env=environment)
    assert "the NVIDIA driver offers no GPU" in done.stderr


@pytest.mark.parametrize("name", ["emulation", "emulated"])
def test_the_emulation_cannot_be_chosen(subbottom, name):
    assert "--backend" in subbottom("modes", "study.toml", "--backend", name, status=2).stderr


@no_driver
def test_doctor_passes_the_cpu_and_explains_the_missing_gpu(subbottom):
    cpu, cuda = subbottom.json("doctor")["backends"]
    assert cpu["passes"]
    assert {row["quantity"] for row in cpu["differences"]} >= {"wavenumber", "estimate"}
    assert not cuda["available"]
    assert "driver" in cuda["problem"]
    assert "not available" in subbottom("doctor", "--backend", "cuda", status=1).stdout


@no_driver
def test_bench_times_the_cpu_alone_without_a_gpu(subbottom):
    result = subbottom.json("bench", *ENSEMBLE)
    cpu, cuda = result["backends"]
    assert set(cpu["stages"]) == STAGES
    assert sum(cpu["stages"].values()) == pytest.approx(cpu["seconds"], rel=0.05)
    assert not cuda["available"]
    assert result["ratio"] is None


def test_doctor_holds_a_gpu_against_the_cpu(emulated):
    assert [backend["passes"] for backend in emulated.json("doctor")["backends"]] == [True, True]


def test_bench_compares_an_inversion(emulated):
    result = emulated.json("bench", *ENSEMBLE, "-o", "bench.nc")
    cpu, cuda = result["backends"]
    assert result["ratio"] == pytest.approx(cpu["seconds"] / cuda["seconds"])
    differences = {row["quantity"]: row["largest"] for row in cuda["differences"]}
    assert set(differences) == {"status", "estimate", "sigma", "member"}
    assert 0 < differences["member"] < 1e-6
    with xarray.open_dataset("bench.nc") as stored:
        assert list(stored.seconds.sel(stage="total")) == [cpu["seconds"], cuda["seconds"]]
        assert stored.largest_difference.sel(quantity="member") == differences["member"]


def test_bench_compares_the_modes_of_a_kraken_file(emulated, root):
    shown = emulated("bench", root / "examples/kraken-file/slope.env", "-o", "bench.csv").stdout
    assert re.search(r"wavenumber .* 1e-11 +rad/m", shown)
    with open("bench.csv") as table:
        rows = {row["stage"]: row for row in csv.DictReader(table)}
    assert set(rows) == STAGES | {"total"}
    total = rows["total"]
    assert float(total["ratio"]) == pytest.approx(float(total["cpu"]) / float(total["cuda"]))


REPORT = """\
ptxas info    : Compiling entry function '_Z9each_itemI9ModeRoundIdEEv' for 'sm_80'
ptxas info    : Function properties for _Z9each_itemI9ModeRoundIdEEv
    648 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads
ptxas info    : Used 164 registers, used 0 barriers, 648 bytes cumulative stack size
ptxas info    : Function properties for _Z9find_rootIdEv
    0 bytes stack frame, {0} bytes spill stores, {0} bytes spill loads
ptxas info    : Compiling entry function '_Z9each_itemI9OpenQueueEv' for 'sm_80'
    8 bytes stack frame, 8 bytes spill stores, 8 bytes spill loads
"""


@pytest.mark.parametrize(
    ("report", "status", "said"),
    [
        (REPORT.format(0), 0, r"sm_80 +164 +648 +0 +12 +19%"),
        (REPORT.format(16), 1, "spills registers"),
        (REPORT.replace("ModeRound", "Renamed"), 1, "does not mention"),
    ],
    ids=["clean", "spill in a callee", "no kernel"],
)
def test_the_register_check_fails_on_a_spill_or_silence(root, tmp_path, report, status, said):
    (tmp_path / "report").write_text(report)
    command = [sys.executable, root / "scripts/registers.py", tmp_path / "report"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == status
    assert re.search(said, done.stdout + done.stderr)
