"""Results, between the engine's arrays and xarray's datasets."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from . import _core
from ._core import InputError

if TYPE_CHECKING:
    from ._core import _Arrays, _Values, _Variable


def _attributes(stored: "dict[str, _Values]") -> dict[str, Any]:
    return {name: values[0] if len(values) == 1 else values for name, values in stored.items()}


def to_dataset(variables: "list[_Variable]", attributes: "dict[str, _Values]") -> xr.Dataset:
    def array(values: "_Values") -> Any:
        # Fixed-width text would pad each input to the longest.
        return np.array(values, dtype=object) if isinstance(values, list) else values

    return xr.Dataset(
        {
            name: (dimensions, array(values).reshape(shape), _attributes(own))
            for name, dimensions, shape, values, own in variables
        },
        attrs=_attributes(attributes),
    )


def _flat(values: object) -> "_Values":
    array = np.ravel(
        np.array(values, dtype=object) if isinstance(values, str) else np.asarray(values)
    )
    return array if array.dtype.kind in "biuf" else [str(item) for item in array]


def _shown(result: xr.Dataset) -> "tuple[_Arrays, dict[str, _Values], dict[str, int]]":
    """The variables, attributes and sizes that a report draws on."""
    first = slice(_core.members_shown(str(result.attrs.get("command"))))
    shown = result.isel(member=first, profile=first, missing_dims="ignore")
    return (
        [
            (str(name), list(map(str, v.dims)), _flat(v.values))
            for name, v in shown.variables.items()
        ],
        {str(name): _flat(value) for name, value in result.attrs.items()},
        {str(name): size for name, size in result.sizes.items()},
    )


def report(
    result: xr.Dataset | str | os.PathLike[str], page: str | os.PathLike[str], *, verbose: int = 0
) -> None:
    """Writes one self-contained HTML page about a result, or about the NetCDF file of one.

    A file that does not match its checksum is refused, and so is a dataset opened from one.
    """
    if Path(page).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{page}: a report is an HTML page; end its name in .html")
    source = result.encoding.get("source") if isinstance(result, xr.Dataset) else result
    if source and os.path.isfile(source):
        if os.path.exists(page) and os.path.samefile(source, page):
            raise InputError(f"{page}: this file is the result; choose another name for the page")
        _core.check_seal(os.fsencode(source))
    if isinstance(result, xr.Dataset):
        contents = _shown(result)
    else:
        try:
            # An absolute path, which the library cannot take for an address.
            with xr.open_dataset(Path(result).resolve(), engine="netcdf4") as stored:
                contents = _shown(stored)
        # netCDF4 raises each of these, by the part of the file that it cannot read.
        except (OSError, RuntimeError, AttributeError, UnicodeError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(
                f"{result}: this is not a whole NetCDF file ({cause}); give a result"
            ) from None
    _core.write_report(*contents, os.fsencode(page), verbose)
