"""The options that all commands take, and the call into the engine."""

import operator
import warnings
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypedDict

import xarray as xr

from . import _core
from ._core import InputError
from ._results import to_dataset
from ._study import Inputs


class ResultWarning(UserWarning):
    """What the command line says on standard error. A result's `warnings` attribute repeats it."""


class Options(TypedDict, total=False):
    """The keyword arguments that every command takes."""

    overrides: Mapping[str, Any]
    """As --set: {"ensemble.members": 1000}. A value may be a table."""
    tolerance: float | None
    """Accuracy of wavenumbers (rad/m)."""
    seed: int | None
    backend: Literal["auto", "cpu", "cuda"]
    threads: int
    """By default, every core."""
    chunk: int
    """Members solved together; by default, the back end's choice."""
    progress: Callable[[int, int], object] | None
    """Called, on another thread, with the members (or other parts) done and their total."""
    verbose: int
    """1 or 2, as -v or -vv: a log on standard error."""


def _whole(options: Mapping[str, Any], name: str, limit: int) -> int:
    value = operator.index(options.get(name) or 0)
    if not 0 <= value < limit:
        raise InputError(f"{name}: {value} is out of range; give a smaller whole number, from 0")
    return value


def run_options(options: Options) -> _core.RunOptions:
    for name in options.keys() - Options.__optional_keys__:
        raise TypeError(f"got an unexpected keyword argument {name!r}")
    backend = options.get("backend", "auto")
    if backend not in _core.Backend.__members__:
        raise InputError(f'backend: there is no "{backend}"; give auto, cpu or cuda')
    run = _core.RunOptions()
    run.backend = _core.Backend.__members__[backend]
    run.threads = _whole(options, "threads", 2**31)
    run.chunk = _whole(options, "chunk", 2**31)
    run.progress = options.get("progress")
    return run


def run(
    command: str,
    inputs: Inputs,
    options: Options,
    checkpoint: tuple[bytes, bool, float] | None = None,
) -> xr.Dataset:
    settings = run_options(options)
    if checkpoint:
        settings.set_checkpoint(*checkpoint)
    for key, value in (options.get("overrides") or {}).items():
        inputs.override(key, value)
    if options.get("tolerance") is not None:
        inputs.override("solver.tolerance", options["tolerance"])
    if options.get("seed") is not None:
        inputs.request.seed = _whole(options, "seed", 2**63)

    verbose = _whole(options, "verbose", 2**31)
    try:
        variables, attributes, failure = _core.run(command, inputs.request, settings, verbose)
    except InputError as error:
        raise InputError(inputs.reword(str(error))) from None

    result = to_dataset(variables, attributes)
    said = [inputs.reword(line) for line in result.attrs["warnings"].splitlines()]
    result.attrs["warnings"] = "\n".join(said)
    for warning in filter(None, [*said, failure]):
        warnings.warn(warning, ResultWarning, stacklevel=3)
    return result
