"""A study, its overrides and its tables, as the texts that the engine reads."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import tomli_w
import xarray as xr

from . import _core, _fields, _tables
from ._core import InputError

Study: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

_STUDY = "<study>"
_PROFILES = ("speed", "density", "attenuation")


class Inputs:
    """Builds a request. A table in memory stands in for a file named after its key."""

    def __init__(self, study: Study) -> None:
        self.request = _core.Request()
        self._first_lines: dict[str, int] = {}  # Of each table's row 0.
        if isinstance(study, Mapping):
            self.request.input = _STUDY
            self.request.add_text(_STUDY, tomli_w.dumps(self._plain(study, "")))
        elif isinstance(study, str | os.PathLike):
            self.request.input = os.fsencode(study)
        else:
            raise TypeError(f"a study is a path or a dict, not {type(study).__name__}")

    def override(self, key: str, value: object) -> None:
        self.request.overrides += [f"{key}={_inline(self._plain(value, key))}"]

    def add_members(self, members: object, parameters: Sequence[str] | None) -> None:
        if isinstance(members, str | os.PathLike):
            self.request.members = os.fsencode(members)
            return
        if _tables.is_labelled(members) == (parameters is not None):
            raise InputError(
                "members: its columns need one set of names; give a data frame or a dict, "
                "or else an array and parameters=[...]"
            )
        if parameters is not None and np.ndim(array := _tables.as_array(members, "members")) == 1:
            members = array.reshape((-1, 1) if len(parameters) == 1 else (1, -1))
        columns = _tables.columns_of(members, "members", parameters or ())
        # An empty row would be skipped, and shift the members that follow.
        self.request.members = self._add("members", _tables.to_csv(columns, for_nan="nan"), 2)

    def add_table(self, table: object, key: str, names: Sequence[str]) -> str | bytes:
        """The name by which the engine knows a path, or a table with those columns."""
        if isinstance(table, str | os.PathLike):
            return os.fsencode(table)
        return self._add(key, _tables.to_csv(_tables.columns_of(table, key, names)), 2)

    def reword(self, message: str) -> str:
        """Speaks of rows, counted from 0, in place of lines that the user never saw."""
        message = re.sub(rf"{_STUDY}(:\d+)?", "study", message)
        for name, first in self._first_lines.items():
            if message.startswith(name):
                message = _with_rows(re.sub(r">:(?=\d)", ">, line ", message, count=1), first)
            message = message.replace(name, name[1:-1])
        return message

    def _add(self, key: str, text: str, first_line: int) -> str:
        name = f"<{key}>"
        while name in self._first_lines:
            name = f"<{name[1:-1]}'>"
        self._first_lines[name] = first_line
        self.request.add_text(name, text)
        return name

    def _table(self, value: object, key: str, kind: object) -> str | None:
        """The name of the text for a value that is a table, where the study would name a file."""
        last = key.rpartition(".")[2]
        if last == "covariance":
            return self._add(key, _tables.matrix_to_csv(value, key), 1)
        if last == "file":
            # An override cannot see its kind, and a wrong guess could go unnoticed.
            if kind is None and not _tables.is_labelled(value):
                raise InputError(f"{key}: an array needs its kind beside it; give a data frame")
            if kind in _fields.KINDS:
                return self._add(key, _tables.to_csv(_fields.columns_of(value, key, str(kind))), 2)
            names = _core.data_columns(str(kind or "wavenumber"))
            columns = _tables.columns_of(_fields.with_parts(value), key, names, len(names) - 2)
            return self._add(key, _tables.to_csv(columns), 2)
        if last in ("bathymetry", "environment"):
            return self._add(
                key, _tables.to_csv(_tables.columns_of(value, key, ("range", "depth")), "nan"), 2
            )
        if last == "basis":
            plain = not _tables.is_labelled(value)
            width = _tables.as_array(value, key).shape[-1] if plain else 0
            names = ["depth", *(f"shape{i}" for i in range(1, width))]
            return self._add(key, _tables.to_csv(_tables.columns_of(value, key, names)), 2)
        if last not in _PROFILES:
            return None
        if _tables.is_labelled(value) or _tables.as_array(value, key).ndim == 2:
            return self._add(
                key, _tables.to_csv(_tables.columns_of(value, key, ("depth", last))), 2
            )
        if isinstance(value, pd.Series) and not value.index.equals(pd.RangeIndex(len(value))):
            raise InputError(
                f"{key}: the series' index may or may not be depths; "
                'name the index "depth", or give .to_numpy() for evenly spaced nodes'
            )
        return None

    def _plain(self, value: object, key: str, kind: object = None) -> Any:
        """In TOML's types. An entry that is None is left out."""
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, str | int | float):
            return value
        if value is not None and (name := self._table(value, key, kind)):
            return name
        if isinstance(value, Mapping):
            return {
                str(name): self._plain(entry, f"{key}.{name}".lstrip("."), value.get("kind"))
                for name, entry in value.items()
                if entry is not None
            }
        if isinstance(value, np.ndarray | pd.Series | pd.Index | xr.DataArray):
            return _tables.as_array(value, key).tolist()
        if isinstance(value, Sequence):
            return [self._plain(item, f"{key}[{i}]") for i, item in enumerate(value)]
        raise InputError(
            f"{key}: {type(value).__name__} cannot be used here; give a number, text or a list"
        )


def _with_rows(message: str, first_line: int) -> str:
    def row(line: re.Match[str]) -> str:
        index = int(line[1]) - first_line
        return f"row {index}" if index >= 0 else "header"

    return re.sub(r"\bline (\d+)", row, message)


def _inline(value: object) -> str:
    """TOML on one line, as an override must be."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_inline(k)} = {_inline(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
