"""Tables in memory are judged as files are, and xarray's units are heeded."""

import warnings

import numpy as np
import pytest
import subbottom
import xarray as xr


def modes(study, **more):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = subbottom.modes(study, 50, **more)
    return result.wavenumber.to_numpy(), [str(each.message) for each in caught]


@pytest.mark.parametrize("whole", [False, True], ids=["array", "dataset"])
def test_units_in_attributes_are_converted(pekeris, whole):
    def with_cast(length, unit):
        depth = xr.DataArray(np.array([0, 30, 100]) / length, dims="depth", attrs={"units": unit})
        speed = np.array([1520, 1500, 1490]) / length
        cast = xr.DataArray(speed, {"depth": depth}, name="speed", attrs={"units": f"{unit} s-1"})
        pekeris["layer"][0]["speed"] = cast.to_dataset() if whole else cast
        return modes(pekeris)

    right, told = with_cast(1, "m")
    assert told == []
    found, told = with_cast(0.3048, "ft")
    assert found == pytest.approx(right, abs=1e-8)
    assert ["converted from ft" in text for text in told] == [True, True]


def test_a_fill_value_is_placed_by_its_row(pekeris):
    members = {"water.speed": np.array([1500, 1501, 999.99], "f4")}
    (warning,) = modes(pekeris, members=members)[1]
    assert warning.startswith("members, row 2: water.speed: 999.99 m/s")
    pekeris["layer"][0]["speed"] = {"depth": [0, 50, 100], "speed": [1500, 999.99, 1490]}
    (warning,) = modes(pekeris)[1]
    assert "row 1: speed: 999.99 m/s" in warning


def test_pressure_that_is_all_zero_is_refused(pekeris):
    table = {"frequency": 50, "range": np.arange(100.0, 900), "value": np.zeros(800, complex)}
    for kind in ("wavenumbers", "reflection"):
        with pytest.raises(subbottom.InputError, match="digital silence"):
            subbottom.extract(kind, table, pekeris)
