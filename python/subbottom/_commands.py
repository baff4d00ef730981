"""The commands. Each raises InputError for bad input, and RunError for a run that cannot finish."""

import operator
import os
from collections.abc import Sequence
from typing import Any, Literal, Unpack

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from . import _core, _fields
from ._core import InputError
from ._run import Options, run, run_options
from ._study import Inputs, Study
from ._tables import Table, as_array


def invert(
    study: Study,
    *,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float = 10,
    resume: bool = False,
    dry_run: bool = False,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Inverts a study's data, with an ensemble if it has one.

    Args:
        checkpoint: Where the work is saved: every `checkpoint_every` seconds, at Ctrl-C, and at
            the end.
        resume: Goes on from there, if the file exists. With more members, it extends an ensemble.
        dry_run: Only checks the study, and gives `seconds`, `memory`, `result_size` and
            `checkpoint_size`.

    The result has `value` and `sigma` for each `parameter`, the `covariance`, and the fit. An
    ensemble adds `ensemble_quantile`, `member_value` and more. An inversion that does not converge
    gives a warning, and a result whose `status` is not 0.
    """
    inputs = Inputs(study)
    inputs.request.dry_run = dry_run
    return run("invert", inputs, options, (os.fsencode(checkpoint or ""), resume, checkpoint_every))


def modes(
    study: Study,
    frequency: ArrayLike | None = None,
    *,
    depths: ArrayLike | None = None,
    members: Table | os.PathLike[str] | None = None,
    parameters: Sequence[str] | None = None,
    derivatives: bool | str | Sequence[str] = False,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Finds every trapped mode of a study's environment, or of a KRAKEN .env file.

    Args:
        frequency: Hz. By default, those of the study's data or of the KRAKEN file.
        depths: Where mode shapes are wanted (m).
        members: A row for each environment, and a column for each parameter that varies.
        parameters: The names of the columns, if `members` is a plain array.
        derivatives: Adds `kernel_matrix`, the wavenumbers' derivatives: by the whole environment
            if True, or by the parameters named.

    The result has `wavenumber`, `phase_speed`, `group_speed` and `attenuation` by (`member`,)
    `frequency` and `mode`, with NaN for a mode that is not trapped.
    """
    inputs = _mode_inputs(study, frequency, depths, members, parameters)
    if not isinstance(derivatives, bool | np.bool_):
        inputs.request.by = _names(derivatives)
    inputs.request.derivatives = bool(inputs.request.by or derivatives)
    return run("modes", inputs, options)


def simulate(
    study: Study, *, derivatives: bool = False, noise: bool = False, **options: Unpack[Options]
) -> xr.Dataset:
    """Predicts a study's data from its own model, as `data_value` for each `datum`.

    `derivatives` adds the `kernel_matrix`, and `noise` adds errors of the data's own size. The
    result can stand as the `file` of another study's data.
    """
    inputs = Inputs(study)
    inputs.request.derivatives = derivatives
    inputs.request.noise = noise
    return run("simulate", inputs, options)


def field(
    study: Study,
    frequency: ArrayLike | None = None,
    *,
    ranges: ArrayLike | None = None,
    depths: ArrayLike | None = None,
    source_depth: float | None = None,
    model: str | None = None,
    **options: Unpack[Options],
) -> xr.Dataset:
    """The field of a unit source, by `frequency`, `range` and `depth`. Defaults are the study's.

    `model` is "modes", or the parabolic equation "pe" or "claerbout".

    The result has `transmission_loss`, and the `_real` and `_imag` parts of `pressure`,
    `velocity_r` and `velocity_z`. It can stand as the `file` of data of those kinds.
    """
    inputs = _mode_inputs(study, frequency, depths, None, None)
    inputs.request.ranges = _numbers(ranges, "ranges")
    inputs.request.source_depth = source_depth
    inputs.request.model = model
    return run("field", inputs, options)


def resolve(
    study: Study,
    frequency: ArrayLike | None = None,
    *,
    modes: int = 0,
    depths: ArrayLike | None = None,
    at_estimate: bool = False,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Works out what a study's data can resolve. They need sigmas, but no values.

    Args:
        frequency: Counts only data at these frequencies (Hz).
        modes: Counts only modes up to this one.
        depths: About which the profiles are averaged (m).
        at_estimate: Inverts first, and linearises there rather than at the study's own values.
    """
    inputs = _mode_inputs(study, frequency, depths, None, None)
    inputs.request.modes = modes
    inputs.request.at_estimate = at_estimate
    return run("resolve", inputs, options)


def extract(
    kind: Literal["tones", "wavenumbers", "dispersion", "reflection"],
    file: Table | os.PathLike[str],
    study: Study | None = None,
    *,
    frequency: ArrayLike | None = None,
    channel: int | Sequence[int] | None = None,
    allow_clipping: bool = False,
    navigation: Table | os.PathLike[str] | None = None,
    depths: ArrayLike | None = None,
    window: str | None = None,
    duration: float | None = None,
    method: str | None = None,
    aperture: float | None = None,
    unrefined: bool = False,
    bubble: bool = False,
    charge: float | None = None,
    smoothing: float | None = None,
    detrend: int | None = None,
    unmigrated: bool = False,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Turns a recording into data. The keywords are the command line's options.

    For tones and dispersion, `file` is the path of a recording. For the others it is a table of
    pressure, such as the result for tones. All results but that can stand as the `file` of a
    study's data.
    """
    inputs = _mode_inputs("" if study is None else study, frequency, depths, None, None)
    own = inputs.request.extract
    if kind not in ("wavenumbers", "reflection") and not isinstance(file, str | os.PathLike):
        raise InputError(f"file: {kind} are taken from a recording; give its path")
    own.kind = kind
    own.file = inputs.add_table(
        _fields.with_parts(file), "file", ("frequency", "range", "depth", "real", "imag")
    )
    if navigation is not None:
        own.navigation = inputs.add_table(navigation, "navigation", ("time", "range"))
    own.channels = [] if channel is None else [operator.index(c) for c in np.ravel(channel)]
    own.allow_clipping, own.window, own.duration = allow_clipping, window, duration
    own.method, own.aperture, own.unrefined = method, aperture, unrefined
    own.bubble, own.charge = bubble, charge
    own.smoothing, own.detrend, own.unmigrated = smoothing, detrend, unmigrated
    return run("extract", inputs, options)


def bench(
    study: Study,
    frequency: ArrayLike | None = None,
    *,
    depths: ArrayLike | None = None,
    members: Table | os.PathLike[str] | None = None,
    parameters: Sequence[str] | None = None,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Times a study's inversion on each back end, or its modes if given `modes`' arguments."""
    return run("bench", _mode_inputs(study, frequency, depths, members, parameters), options)


def doctor(*, verbose: int = 0) -> list[dict[str, Any]]:
    """Checks each back end. A row has `backend`, `name`, `available`, `passes` and `problem`."""
    return _core.doctor(run_options({}), verbose)


def _names(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else [str(name) for name in np.asarray(names)]


def _numbers(values: ArrayLike | None, where: str) -> list[float]:
    if values is None:
        return []
    array = as_array(values, where)
    if array.dtype.kind != "f" or array.ndim > 1 or array.size == 0:
        raise InputError(f"{where}: {values!r:.40} cannot be used; give a number or a list of them")
    return [float(value) for value in array.ravel()]


def _mode_inputs(
    study: Study,
    frequency: ArrayLike | None,
    depths: ArrayLike | None,
    members: object,
    parameters: Sequence[str] | None,
) -> Inputs:
    inputs = Inputs(study)
    inputs.request.frequencies = _numbers(frequency, "frequency")
    inputs.request.depths = _numbers(depths, "depths")
    if members is not None:
        inputs.add_members(members, None if parameters is None else _names(parameters))
    elif parameters is not None:
        raise InputError("parameters: they name the columns of members; give members too")
    return inputs
