"""Arrays and data frames as CSV text, so that they get a file's checks and a result keeps them."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import InputError

Table: TypeAlias = pd.DataFrame | xr.Dataset | Mapping[str, ArrayLike] | ArrayLike


class Columns(list[tuple[str, NDArray[Any]]]):
    """Named columns, and the units that xarray's attributes state for them."""

    def __init__(
        self, columns: Iterable[tuple[str, NDArray[Any]]], units: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(columns)
        self.units = units or {}


def as_array(values: object, where: str) -> NDArray[Any]:
    """Doubles, with NaN for what is missing or masked; or text, if they are not numbers."""
    if isinstance(values, pd.Series) and pd.api.types.is_numeric_dtype(values):
        values = values.to_numpy(
            na_value=np.nan, dtype=complex if values.dtype.kind == "c" else float
        )
    try:
        array = np.ma.asarray(values) if np.ma.isMaskedArray(values) else np.asarray(values)
    except ValueError:
        raise InputError(f"{where}: its rows differ in length; make them alike") from None
    if array.dtype.kind in "cmMV":
        raise InputError(f"{where}: {array.dtype} cannot be used here; give real numbers")
    if array.dtype.kind in "fiu":
        return np.asarray(np.ma.filled(array.astype(float), np.nan))
    return np.where(pd.isna(array), "", array.astype(str))


def _named_columns(table: object) -> list[tuple[Any, Any]] | None:
    if isinstance(table, xr.Dataset) and "data_grazing_angle" in table:  # Simulated reflections.
        imaginary = table.data_imaginary.to_numpy() == 1
        rows = table.isel(datum=~imaginary)
        values = [("real", rows.data_value), ("imag", table.data_value[imaginary])]
        return [
            *((name, rows[f"data_{name}"]) for name in ("frequency", "grazing_angle", "sigma")),
            *(values if imaginary.any() else [("bottom_loss", rows.data_value)]),
        ]
    if isinstance(table, xr.Dataset) and "data_value" in table:  # From simulate or extract.
        names: tuple[str, ...] = (
            "kind",
            "frequency",
            "mode",
            "other_mode",
            "depth",
            "source_speed",
            "bias",
        )
        names += ("range", "path_length")
        given = [name for name in names if f"data_{name}" in table]
        used = [name for name in given if table[f"data_{name}"].notnull().any()]
        return [(name, table[f"data_{name}"]) for name in (*used, "value", "sigma")]
    if isinstance(table, xr.Dataset) and table.attrs.get("extraction") in ("tones", "reflection"):
        return [(name, column) for name, column in table.items() if column.dims == ("sample",)]
    if isinstance(table, xr.DataArray) and table.ndim == 1 and table.dims[0] in table.coords:
        table = table.to_series()
    if isinstance(table, xr.Dataset):
        unlabelled = [name for name in table.dims if name not in table.coords]
        table = table.to_dataframe().reset_index().drop(columns=unlabelled)
    if isinstance(table, pd.DataFrame):
        labels = [name for name in table.index.names if name is not None]
        table = table.reset_index(level=[n for n in labels if n not in table.columns])
        return None if isinstance(table.columns, pd.RangeIndex) else list(table.items())
    if isinstance(table, pd.Series) and table.index.name is not None:
        return [(table.index.name, table.index.to_series()), (table.name, table)]
    if isinstance(table, np.ndarray) and table.dtype.names:
        return [(name, table[name]) for name in table.dtype.names]
    return list(table.items()) if isinstance(table, Mapping) else None


def _stated_units(table: object) -> dict[Any, str]:
    parts: Mapping[Any, object] = {}
    if isinstance(table, xr.DataArray):
        parts = {**table.coords, table.name: table}
    elif isinstance(table, xr.Dataset):
        parts = table.variables
    elif isinstance(table, Mapping):
        parts = table
    units = {label: getattr(part, "attrs", {}).get("units") for label, part in parts.items()}
    return {label: " ".join(unit.split()) for label, unit in units.items() if isinstance(unit, str)}


def is_labelled(table: object) -> bool:
    return _named_columns(table) is not None


def columns_of(
    table: object, where: str, names: Sequence[str], fewest: int | None = None
) -> Columns:
    """`names` label a plain array's columns. It must have at least the first `fewest`."""
    named = _named_columns(table)
    if named is None:
        array = as_array(table, where)
        if array.ndim != 2 or not (fewest or len(names)) <= array.shape[1] <= len(names):
            raise InputError(
                f"{where}: an array of shape {array.shape} does not fit; "
                f"give it the columns {', '.join(names)}, or give a data frame"
            )
        return Columns(zip(names, array.T, strict=False))
    columns = []
    stated = _stated_units(table)
    units: dict[str, str] = {}
    for label, values in named:
        name = names[-1] if label is None and names else str(label)
        array = as_array(values, f"{where}: {name}")
        if array.ndim == 2:  # A profile, with a column for each node.
            own = [(f"{name}[{node}]", column) for node, column in enumerate(array.T)]
        else:
            own = [(name, array)]
        columns += own
        units |= {heading: stated[label] for heading, _ in own if label in stated}
    shapes = {column.shape for _, column in columns} - {()}
    if not columns or len(shapes) > 1 or any(len(shape) > 1 for shape in shapes):
        found = ", ".join(f"{name} {column.shape}" for name, column in columns) or "none"
        raise InputError(f"{where}: the columns are {found}; give columns of one length")
    shape = shapes.pop() if shapes else (1,)
    return Columns(((name, np.broadcast_to(column, shape)) for name, column in columns), units)


def to_csv(columns: Columns, for_nan: str = "") -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(name for name, _ in columns)
    if all(column.dtype.kind == "f" for _, column in columns):
        text.write(_core.csv_rows(np.column_stack([column for _, column in columns]), for_nan))
    else:
        for row in zip(*(column.tolist() for _, column in columns), strict=True):
            writer.writerow(for_nan if cell == "" or pd.isna(cell) else cell for cell in row)
    # As comments, since a heading would refuse a spelling that the engine does not know. They come
    # last, so that rows keep their lines.
    text.writelines(f"# {name} in {unit}\n" for name, unit in columns.units.items())
    return text.getvalue()


def matrix_to_csv(matrix: object, where: str) -> str:
    array = as_array(matrix, where)
    if array.ndim != 2 or array.dtype.kind != "f":
        raise InputError(f"{where}: this is not a matrix of numbers; give a row for each datum")
    return _core.csv_rows(array, "nan")
