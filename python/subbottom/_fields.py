"""Field data in memory, as the columns of a table."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from . import _tables
from ._core import InputError

KINDS = ("pressure", "velocity_r", "velocity_z", "magnitude", "covariance")


def _matrices(table: Mapping[float, object], where: str) -> pd.DataFrame:
    frames = []
    for frequency, given in table.items():
        matrix = np.asarray(given)
        if matrix.ndim != 2 or matrix.dtype.kind not in "fciu":
            raise InputError(f"{where}: at {frequency} Hz this is no matrix; give a square array")
        row, column = np.indices(matrix.shape).reshape(2, -1) + 1
        columns = {"frequency": frequency, "row": row, "column": column}
        frames.append(pd.DataFrame(columns | {"value": matrix.ravel().astype(complex)}))
    return pd.concat(frames)


def with_parts(table: object) -> object:
    """With real and imag in place of a complex column."""
    if not isinstance(table, Mapping | pd.DataFrame) or not any(
        np.iscomplexobj(column) for _, column in table.items()
    ):
        return table
    parts: dict[object, object] = {}
    for label, column in table.items():
        if np.iscomplexobj(column):
            parts |= {"real": np.asarray(column).real, "imag": np.asarray(column).imag}
        else:
            parts[label] = column
    return parts


def columns_of(table: object, where: str, kind: str) -> _tables.Columns:
    """A complex column stands for real and imag; a dict of matrices is by frequency."""
    if isinstance(table, xr.Dataset) and table.attrs.get("command") == "field":
        name = "pressure" if kind == "magnitude" else kind
        if f"{name}_real" not in table:
            raise InputError(f"{where}: a field is no {kind}; give it as pressure")
        values = table[f"{name}_real"] + 1j * table[f"{name}_imag"]
        table = abs(values) if kind == "magnitude" else values
    if isinstance(table, xr.DataArray):
        table = table.to_dataframe("value").reset_index()
    if isinstance(table, Mapping) and table and not any(isinstance(key, str) for key in table):
        table = _matrices(table, where)
    table = with_parts(table)
    places = ("row", "column") if kind == "covariance" else ("depth",)
    numbers = ("value",) if kind == "magnitude" else ("real", "imag")
    return _tables.columns_of(table, where, ("frequency", *places, *numbers))
