"""A script that was written against release 0.1.0, and uses each of its names and arguments.

It is never changed to suit a later version. It runs in a folder that holds that release's examples,
and the recordings that one of them synthesises.
"""

import inspect
import tomllib
import typing
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import subbottom as sb
import xarray as xr
from numpy.testing import assert_allclose

# The arguments that may be given by place, and then those that need their names.
ARGUMENTS = {
    sb.invert: ("study", "checkpoint checkpoint_every resume dry_run"),
    sb.modes: ("study frequency", "depths members parameters derivatives"),
    sb.simulate: ("study", "derivatives noise"),
    sb.field: ("study frequency", "ranges depths source_depth model"),
    sb.resolve: ("study frequency", "modes depths at_estimate"),
    sb.extract: (
        "kind file study",
        "frequency channel allow_clipping navigation depths window duration method aperture "
        "unrefined bubble charge smoothing detrend unmigrated",
    ),
    sb.bench: ("study frequency", "depths members parameters"),
    sb.report: ("result page", ""),
}
OPTIONS = sb.Options(
    overrides={"solver.loss": "first-order"},
    tolerance=1e-9,
    seed=3,
    backend="cpu",
    threads=1,
    chunk=4,
    progress=lambda done, total: None,
)
PEKERIS = {
    "layer": [{"name": "water", "thickness": 100, "speed": 1500}],
    "halfspace": {"speed": 1800, "density": 1.8},
    "source": {"depth": 30, "range": 2000},
}
SLOWER = {
    "halfspace": {"speed": 1790, "density": 1.8},
    "unknown": [{"name": "halfspace.speed", "sigma": 100}],
}


def raised(kind, function, *arguments, **options):
    try:
        function(*arguments, **options)
    except kind as error:
        return str(error)
    raise AssertionError(f"{function.__name__} raised no {kind.__name__}")


def study_with(table, kind="wavenumber", **more):
    return PEKERIS | SLOWER | {"data": [{"kind": kind, "file": table} | more]}


def check_names():
    names = [
        "InputError",
        "Options",
        "ResultWarning",
        "RunError",
        "Study",
        "Table",
        "__version__",
        "doctor",
    ]
    assert {*names, *(function.__name__ for function in ARGUMENTS)} <= set(sb.__all__)
    assert all(hasattr(sb, name) for name in sb.__all__)
    assert str in typing.get_args(sb.Study)
    assert pd.DataFrame in typing.get_args(sb.Table)
    assert OPTIONS.keys() <= sb.Options.__optional_keys__
    assert sb.__version__.count(".") == 2
    for function, (placed, named) in ARGUMENTS.items():
        signature = inspect.signature(function)
        assert list(signature.parameters)[: len(placed.split())] == placed.split()
        signature.bind(*placed.split(), **dict.fromkeys(named.split()))
        signature.bind(**dict.fromkeys([*placed.split(), *named.split()]))


def check_errors():
    assert issubclass(sb.InputError, ValueError)
    assert issubclass(sb.RunError, RuntimeError)
    assert issubclass(sb.ResultWarning, UserWarning)
    assert "absent.toml" in raised(sb.InputError, sb.invert, "absent.toml")
    raised(TypeError, sb.modes, PEKERIS, 50, thread=1)
    noise = np.random.default_rng(3).normal(size=370)
    table = {"frequency": 50, "range": np.arange(300, 4000, 10), "real": noise, "imag": 0}
    raised(sb.RunError, sb.extract, "wavenumbers", table, "recordings/tow.toml")
    with warnings.catch_warnings(action="error", category=sb.ResultWarning):
        raised(sb.ResultWarning, sb.modes, PEKERIS, 1)


def check_modes():
    found = sb.modes(PEKERIS, 50)
    k, omega = found.wavenumber.values[0], 100 * np.pi
    vertical, decay = np.sqrt((omega / 1500) ** 2 - k**2), np.sqrt(k**2 - (omega / 1800) ** 2)
    phase = 100 * vertical + np.arctan2(1.8 * vertical, decay)
    assert_allclose(phase / np.pi, [1, 2, 3, 4], atol=1e-4)
    assert sb.modes(Path("kraken-file/slope.env")).frequency == 60

    members = {"members": [[100], [101]], "parameters": ["water.thickness"]}
    full = sb.modes(PEKERIS, [50], depths=20, derivatives=True, **members, **OPTIONS)
    assert full["shape"].dims == ("member", "frequency", "mode", "depth")
    assert full.kernel_matrix.dims == ("member", "frequency", "mode", "parameter")
    for by in ("halfspace.speed", ["halfspace.speed"]):
        own = sb.modes(PEKERIS, 50, members={"water.thickness": [100, 101]}, derivatives=by)
        assert_allclose(own.kernel_matrix, full.kernel_matrix.sel(parameter=own.parameter), 1e-4)
    hours = sb.modes("many-casts/study.toml", 50, members=Path("many-casts/members.csv"))
    assert hours.sizes["member"] == 6
    for speed in ([[0, 1500], [100, 1500]], {"depth": [0, 100], "speed": 1500}, np.full(3, 1500)):
        same = sb.modes(PEKERIS, 50, overrides={"water.speed": speed})
        assert_allclose(same.wavenumber, found.wavenumber, atol=2e-8)

    assert sb.bench(PEKERIS, 50, depths=[20], **members, **OPTIONS).seconds.max() > 0
    return k


def check_inversion(k):
    columns = {"frequency": 50, "mode": [1, 2, 3, 4], "value": k, "sigma": 1e-6}
    frame = pd.DataFrame(columns)
    simulated = sb.simulate(PEKERIS | {"data": [{"kind": "wavenumber", "file": frame}]})
    forms = (frame.to_numpy(), frame.to_records(index=False), frame.set_index("mode").to_xarray())
    for table in (columns, frame, simulated, *forms):
        assert_allclose(sb.invert(study_with(table)).value, 1800, atol=0.01)
    study = study_with(frame, covariance=1e-12 * np.eye(4))
    noisy = sb.simulate(study, derivatives=True, noise=True, **OPTIONS)
    assert noisy.kernel_matrix.dims == ("datum", "parameter")
    assert noisy.seed == 3

    single = sb.invert(study, **OPTIONS)
    resolved = sb.resolve(study, [50], modes=4, at_estimate=True, **OPTIONS)
    assert_allclose(resolved.sigma, single.sigma, 1e-3)
    assert sb.resolve("planning/study.toml", depths=48).sizes["target"] == 1
    assert sb.bench(study).seconds.max() > 0
    assert sb.invert(study, dry_run=True).memory > 0

    told = []
    saving = {"checkpoint": Path("api.checkpoint"), "checkpoint_every": 5, "resume": True}
    for members in (20, 30):
        many = sb.invert(
            study | {"ensemble": {"members": members}},
            progress=lambda *counts: told.append(counts),
            **saving,
        )
        assert many.member_value.shape == (members, 1)
        assert told[-1] == (members, members)
    many.to_netcdf("api.nc")
    for result, page in ((many, "one.html"), ("api.nc", Path("other.html"))):
        assert sb.report(result, page) is None
        assert "<svg" in Path(page).read_text()

    sloping = study_with(frame.assign(range=500)) | {"track": {"bathymetry": [[0, 99], [500, 100]]}}
    assert_allclose(sb.invert(sloping).value.sel(range=500), 1800, atol=0.01)
    shaped = tomllib.loads(Path("published-table/study.toml").read_text())
    shaped["data"][0]["file"] = Path("published-table/wavenumbers.csv")
    shaped["unknown"][0]["basis"] = [[0, 1, 0], [40, 0, 1]]
    assert_allclose(sb.invert(shaped).value, [-105, 100], atol=1)


def check_field():
    depths = [20.0, 40, 60, 80]
    heard = sb.field(PEKERIS, 50, depths=depths)
    back = sb.field(
        PEKERIS, [50], ranges=2000, depths=30, source_depth=60, model="modes", **OPTIONS
    )
    assert_allclose(back.transmission_loss.item(), heard.transmission_loss[0, 0, 2], atol=1e-3)
    for model in ("pe", "claerbout"):
        assert sb.field(PEKERIS, 50, depths=depths, model=model).model == model

    p = (heard.pressure_real + 1j * heard.pressure_imag).values.ravel()
    descent = {"solver": {"method": "stochastic"}, "array": {"depths": depths}}
    for kind, table in (
        ("pressure", heard),
        ("velocity_z", heard),
        ("magnitude", heard),
        ("pressure", np.c_[np.full(4, 50), depths, p.real, p.imag]),
        ("pressure", pd.DataFrame({"frequency": 50, "depth": depths, "pressure": p})),
        ("covariance", {50: np.outer(p, p.conj())}),
    ):
        assert_allclose(sb.invert(study_with(table, kind) | descent).value, 1800, atol=0.5)


def check_extraction():
    tones = sb.extract(
        "tones",
        "recordings/tow.wav",
        frequency=50,
        channel=1,
        allow_clipping=True,
        navigation=[[0, 500], [2400, 6500]],
        depths=90,
        window="hamming",
        duration=3,
        **OPTIONS | {"overrides": {}, "tolerance": None},
    )
    tow = "recordings/tow.toml"
    picks = sb.extract("wavenumbers", tones, tow, method="ar", aperture=1200, unrefined=True)
    assert set(picks.data_mode.values) >= {1, 2, 3}
    track = sb.invert(tow, overrides={"data.file": picks})
    assert abs(track.value[:, 0] - 1650 - track.range / 100).median() < 10

    shot = sb.extract(
        "dispersion", Path("recordings/shot.wav"), "recordings/shot.toml", bubble=True, charge=1
    )
    assert_allclose(shot.charge_depth, 25, atol=0.5)
    pressure = pd.read_csv("deep-basin/pressure.csv")
    echo = sb.extract(
        "reflection", pressure, "deep-basin/study.toml", smoothing=12, detrend=0, unmigrated=True
    )
    assert isinstance(echo, xr.Dataset)
    assert echo.supported.sum() > 500


def check_doctor():
    cpu = sb.doctor()[0]
    assert (cpu["backend"], cpu["available"], cpu["passes"], cpu["problem"]) == ("cpu", 1, 1, "")
    assert cpu["name"].startswith("cpu")


if __name__ == "__main__":
    warnings.simplefilter("ignore", sb.ResultWarning)
    check_names()
    check_errors()
    check_inversion(check_modes())
    check_field()
    check_extraction()
    check_doctor()
