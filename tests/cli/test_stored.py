"""Results that earlier versions wrote. These files are never made again."""

from pathlib import Path

import pytest
import xarray

STORED = sorted((Path(__file__).parents[1] / "stored").glob("*/*.nc"))
MAIN = {
    "extract": ("data_value", 1e-5),
    "field": ("transmission_loss", 1e-3),
    "invert": ("member_value", 1e-2),
    "modes": ("wavenumber", 2e-8),
    "resolve": ("sigma", 1e-3),
    "simulate": ("data_value", 2e-8),
}


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_stored_result_is_reported_and_can_be_repeated(subbottom, path):
    page = subbottom("report", path).stdout
    assert "<svg" in page
    assert "cannot be drawn" not in page

    old = xarray.load_dataset(path)
    for name, text in zip(old.input_name.values, old.input_text.values, strict=True):
        Path(name).write_text(text)
    options = [f"--set={line}" for line in old.overrides.splitlines()]
    options += [f"--set=solver.loss={old.loss}"]
    if old.command == "modes":
        options += [
            f"--{flag}={','.join(map(str, old[name].values))}"
            for flag, name in (("frequency",) * 2, ("depths", "depth"))
        ]
    if old.command == "field":
        options += [
            f"--{name}s={','.join(map(str, old[name].values))}" for name in ("range", "depth")
        ]
    options += ["--derivatives"] * ("kernel_matrix" in old)
    if old.command == "extract":
        options = [old.extraction, old.recording, *old.options.split(), *options, "--study"]
    subbottom(old.command, *options, old.input_name.values[0], "-o", "new.nc")
    new = xarray.load_dataset("new.nc")
    assert {name: new[name].dims for name in old.variables} == {
        name: old[name].dims for name in old.variables
    }
    name, allowed = MAIN[old.command]
    if "mismatch" in old:
        name, allowed = "value", 0.2
    scale = old.sigma if old.command == "invert" else 1
    xarray.testing.assert_allclose(new[name] / scale, old[name] / scale, rtol=0, atol=allowed)
