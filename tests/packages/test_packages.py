"""Each way of installing subbottom, tried outside the checkout. pip builds what is committed."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from runpaths import check_runpaths

FROM_PYTHON = """
import importlib.resources, subbottom
assert importlib.resources.files("subbottom").joinpath("py.typed").is_file()
result = subbottom.invert("study.toml")
subbottom.report(result, "python.html")
print(float(result.value[0]), subbottom.doctor()[1]["problem"])
"""
# The flags and depth of build/release, so that ccache has the object files.
CACHED = (
    f"--config-settings=cmake.define.SUBBOTTOM_WERROR={os.environ.get('CI', 'false')}",
    "--config-settings=cmake.define.CMAKE_CXX_COMPILER_LAUNCHER=ccache",
    "--config-settings=build-dir=build/wheel",
)
TOP_SPEED = pytest.approx(1495.07, abs=0.01)


def run(*command, **changes):
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"} | changes
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


@pytest.fixture(autouse=True)
def one_cache(monkeypatch):
    """pip builds in a temporary clone, and would call the compiler by another name."""
    monkeypatch.setenv("CXX", "c++")
    monkeypatch.setenv("CCACHE_BASEDIR", tempfile.gettempdir())


@pytest.fixture
def build(subbottom):
    return subbottom.path.parents[1]


@pytest.fixture
def stub_driver(subbottom):
    """An environment in which a module, if it is found, loads and then sees no GPU."""
    nvcc = shutil.which("nvcc")
    stubs = list(Path(nvcc).resolve().parents[1].glob("lib*/stubs/libcuda.so")) if nvcc else []
    if not stubs:
        return {}
    Path("libcuda.so.1").symlink_to(stubs[0])
    return {"LD_LIBRARY_PATH": str(Path.cwd())}


def check_program(program, stub_driver, cuda):
    result = json.loads(run(program, "invert", "study.toml", "--json", "--report", "r.html"))
    assert result["parameters"][0]["value"] == TOP_SPEED
    if stub_driver:
        assert ("offers no GPU" if cuda else "built without") in run(
            program, "doctor", **stub_driver
        )


def check_environment(source, stub_driver, *settings, cuda):
    run(sys.executable, "-m", "venv", "venv")
    run("venv/bin/pip", "install", "--no-compile", source, *settings)
    check_runpaths("venv", "subbottom", at_least=3 if cuda else 2)
    check_program("venv/bin/subbottom", stub_driver, cuda)
    speed, problem = run("venv/bin/python", "-c", FROM_PYTHON, **stub_driver).split(maxsplit=1)
    assert float(speed) == TOP_SPEED
    assert ("offers no GPU" in problem) == bool(cuda and stub_driver)


def test_a_wheel_with_the_cuda_module(root, stub_driver):
    cached = "--config-settings=cmake.define.CMAKE_CUDA_COMPILER_LAUNCHER=ccache"
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", cached, *CACHED, f"git+{root.as_uri()}")
    check_environment(*Path().glob("*.whl"), stub_driver, cuda=True)


def test_pip_from_git_without_the_toolkit(root, stub_driver):
    without = "--config-settings=cmake.define.SUBBOTTOM_CUDA=OFF"
    check_environment(f"git+{root.as_uri()}", stub_driver, without, *CACHED, cuda=False)


def test_the_deb(build, stub_driver):
    run("cpack", "--config", build / "CPackConfig.cmake", "-B", Path.cwd())
    (deb,) = Path().glob("*.deb")
    assert "libnetcdf" in run("dpkg-deb", "--field", deb, "Depends")
    run("dpkg-deb", "--extract", deb, "unpacked")
    check_runpaths("unpacked", at_least=3)
    check_program("unpacked/usr/bin/subbottom", stub_driver, cuda=True)


def test_a_cmake_project_against_the_installed_library(root, build):
    run("cmake", "--install", build, "--prefix", "elsewhere")
    Path("elsewhere").rename("moved")
    check_runpaths("moved", at_least=2)
    shutil.copytree(root / "examples/cpp", "project")
    run(
        "cmake",
        "-S",
        "project",
        "-B",
        "built",
        "-G",
        "Ninja",
        f"-DCMAKE_PREFIX_PATH={Path.cwd()}/moved",
    )
    run("cmake", "--build", "built")
    assert re.search(r"halfspace.speed = (1799.9|1800.0)", run("built/invert"))
