"""How a descent by the adjoint method ends, on data from wavenumber integration."""

import subprocess
import sys
from pathlib import Path

import pytest
import subbottom as sb


@pytest.fixture
def write_study(command, root):
    """The true soft clay, but for one thickness, whose tight prior the data must overrule."""

    def write(layer, true, believed):
        text = (root / "tests/cases/soft-clay/study.toml").read_text()
        assert f"thickness = {true}" in text
        Path("clay.toml").write_text(f"""{text.replace(f"= {true}", f"= {believed}", 1)}
            [[unknown]]
            name = "{layer}.thickness"
            sigma = 0.01
            [[data]]
            kind = "pressure"
            file = "{root}/examples/soft-clay/shallow-pressure.csv"
            frequencies = [200, 250]
            noise = 1e-14
            [solver]
            method = "adjoint"
            """)

    return write


def test_a_descent_that_is_stopped_on_a_slope_has_stalled(command, write_study):
    write_study("water", 113.1, 110.0)  # The grid is made for the prior, and ends too soon.
    found = command.json("invert", "clay.toml", status=1)
    assert found["status"] == "stalled"
    assert found["parameters"][0]["value"] < 113
    with pytest.warns(sb.ResultWarning) as said:
        assert sb.invert("clay.toml").status == 2
    assert any("stalled" in str(warning.message) for warning in said)


def test_descents_that_end_in_rounding_converge_in_silence(command, write_study):
    """L-BFGS-B remarks on an "ascent direction" in about one of seven of these."""
    write_study("sediment", 7.5, 5.0)
    script = """
import subbottom
members = {"ensemble": {"members": 100, "perturb": ["start", "data"]}}
result = subbottom.invert("clay.toml", overrides=members)
print(int(result.ensemble_converged), round(float(result.value[0]), 1))
"""
    done = subprocess.run([sys.executable, "-W", "ignore", "-c", script], capture_output=True)
    assert (done.stdout, done.stderr) == (b"100 7.5\n", b"")
