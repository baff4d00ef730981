"""From recordings and pressure to seabeds. The truth is a shared case, or a Pekeris waveguide."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import synthesise
import xarray as xr
from scipy.io import wavfile
from synthesise import solve, write

TONES = ("extract", "tones", "a.wav", "--navigation", "n.csv", "--frequency", "50")
WAVENUMBERS = ("extract", "wavenumbers", "p.csv", "--study", "tow.toml")
DISPERSION = ("extract", "dispersion", "a.wav", "--study", "shot.toml")


@pytest.fixture(autouse=True)
def studies(subbottom, root):
    shutil.copytree(root / "examples/recordings", ".", dirs_exist_ok=True)
    Path("n.csv").write_text("time,range\n0,500\n2400,6500\n")


def one_wave(seconds=20, rate=1000):
    """Amplitude 1 and wavelength 30 m, along n.csv."""
    times = np.arange(seconds * rate) / rate
    return np.cos(np.pi / 15 * (500 + 2.5 * times) - 2 * np.pi * 50 * times)


def write_pressure(ranges, change=lambda p: p, depths=(90,), **environment):
    random, tables = np.random.default_rng(1), []
    for depth in depths:
        p = synthesise.tone(50, ranges, **({"speed": 1650} | environment), receiver=depth)
        p = change(p + 0.02 * p.std() * (random.normal(size=(len(p), 2)) @ [1, 1j]))
        tables.append(
            pd.DataFrame(
                {"frequency": 50, "range": ranges, "depth": depth, "real": p.real, "imag": p.imag}
            )
        )
    pd.concat(tables).sample(frac=1, random_state=1).to_csv("p.csv", index=False)


def picks(subbottom, *arguments):
    return pd.DataFrame(subbottom.json(*arguments)["data"])


@pytest.mark.slow
def test_the_intrusion_is_found_with_defaults(subbottom, root):
    shutil.copytree(root / "tests/cases/intrusion", ".", dirs_exist_ok=True)

    def inside(ranges):
        return abs(np.subtract.outer(np.asarray(ranges), [200, 4000, 8000, 12000])).min(1) > 700

    found = picks(
        subbottom,
        "extract",
        "wavenumbers",
        "pressure.csv",
        "--study",
        "study.toml",
        "-o",
        "wavenumbers.csv",
    )
    found = found[inside(found["range"])].assign(from_range=found["range"] // 4000 * 4000)
    found = found.merge(pd.read_csv("truth.csv"), how="left")
    error = abs(found.value - found.wavenumber)
    assert (found["mode"] <= 4).sum() == 8 * found["range"].nunique() > 500
    assert error[found["mode"] <= 4].max() < 1.4e-4
    assert (error < 3 * found.sigma).all()

    track = subbottom.json("invert", "study.toml")["track"]
    ranges, top = np.array([(row["range"], row["parameters"][0]["value"]) for row in track]).T
    assert abs(top - np.where(abs(ranges - 6000) < 2000, 1700, 1560))[inside(ranges)].max() < 2
    assert ranges[np.diff(top > 1630, prepend=False)] == pytest.approx([4000, 8000], abs=100)


@pytest.mark.slow
def test_a_towed_recording_gives_the_seabed(subbottom):
    write("a.wav", synthesise.tow(duration=1600), 250, noise=0.03)
    subbottom(*TONES[:-1], "50,75", "-o", "p.csv", "--report", "p.html")
    subbottom(*WAVENUMBERS, "-o", "wavenumbers.csv", "--report", "w.html")
    subbottom("invert", "tow.toml", "-o", "r.nc")
    result = xr.load_dataset("r.nc").isel(parameter=0)
    error = abs(result.value - 1650 - result.range / 100)
    assert result.range.size > 30
    assert (error < 3 * result.sigma).all()
    assert error.max() < 8
    assert "Level at 75 Hz" in Path("p.html").read_text()
    assert "Wavenumbers at 75 Hz" in Path("w.html").read_text()


def test_a_shot_gives_the_seabed_the_range_and_its_own_depth(subbottom):
    write("a.wav", synthesise.shot(bubble=0.25), 1000, noise=0.01)
    result = subbottom.json(
        *DISPERSION, "--charge", "5", "-o", "arrivals.csv", "--report", "r.html"
    )
    assert result["bubble_period"] == pytest.approx(0.25, abs=1e-3)
    assert result["charge_depth"] == pytest.approx(
        (2.11 * 5 ** (1 / 3) / 0.25) ** 1.2 - 10.1, abs=0.2
    )
    found = pd.DataFrame(result["data"])
    k = [solve(found.frequency + df, found["mode"], 1650)[0] for df in (0.01, -0.01)]
    error = found.value - (2 - 10e3 / 1500 + 10e3 * (k[0] - k[1]) / (0.04 * np.pi))
    assert (found["mode"].value_counts()[[1, 2, 3]] > 12).all()
    assert abs(error).median() < 2e-3
    assert (abs(error) < 3 * found.sigma).all()
    speed, distance, _ = subbottom.json("invert", "shot.toml")["parameters"]
    assert abs(speed["value"] - 1650) < 3 * speed["sigma"] < 20
    assert abs(distance["value"] - 10e3) < 3 * distance["sigma"] < 300
    assert "Charge and depth" in Path("r.html").read_text()


@pytest.mark.parametrize("window", ["rectangular", "hamming", "hann", "blackman-harris"])
def test_each_window_gives_the_amplitude_and_phase_on_each_channel(subbottom, window):
    wavfile.write("a.wav", 1000, np.c_[0.5 * one_wave(), -0.25 * one_wave()].astype("f4"))
    rows = pd.DataFrame(subbottom.json(*TONES, "--window", window, "--depths", "10,20")["pressure"])
    truth = np.where(rows.depth == 10, 0.5, -0.25) * np.exp(1j * np.pi / 15 * rows["range"])
    assert abs((rows.real + 1j * rows.imag) / truth - 1).max() < 1e-3
    assert rows["range"].diff().max() < 1500 / 50 / 2


@pytest.mark.parametrize(
    "command",
    [TONES, pytest.param(DISPERSION, marks=pytest.mark.slow)],
    ids=["tones", "dispersion"],
)
def test_a_bad_recording_gets_a_clear_message(subbottom, command):
    sound = one_wave() if command is TONES else synthesise.shot()

    def refusal(*more):
        return subbottom(*command, *more, status=2).stderr

    write("a.wav", sound, 1000, peak=2)
    assert "channel 1 is clipped" in refusal()
    wavfile.write("a.wav", 1000, (sound / sound.max()).clip(-0.4, 0.4).astype("f4") / 9)
    assert "channel 1 is clipped" in refusal()
    assert "is clipped" in subbottom(*command, "--allow-clipping").stderr

    write("a.wav", np.c_[sound, 0 * sound], 1000)
    assert "it has 2 channels" in refusal()
    assert "channel 3 does not exist" in refusal("--channel", "3")
    assert "channel 2 has no " in refusal("--channel", "2")
    whole = Path("a.wav").read_bytes()
    Path("a.wav").write_bytes(whole[:-5000])
    assert "truncated" in refusal("--channel", "1")
    Path("a.wav").write_bytes(whole[:20])
    assert "not a whole sound file" in refusal()
    write("a.wav", np.c_[sound, 0 * sound], 1000, noise=0)
    assert "channel 2 is silent" in refusal("--channel", "2")


def test_a_quiet_tone_with_rounded_peaks_is_not_taken_for_clipped(subbottom):
    write("a.wav", one_wave(7, 48000), 48000, noise=0, peak=0.01)
    assert subbottom.json(*TONES)["warnings"] == []


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (("--duration", "7"), "shorter than 6 s"),
        (("--frequency", "600"), "cannot hold 600 Hz"),
        (("--window", "han"), "hann"),
        (("--aperture", "900"), "does not apply to tones"),
        (("-o", "n.csv"), "n.csv"),
    ],
)
def test_options_that_cannot_be_met_are_refused(subbottom, more, message):
    write("a.wav", one_wave(), 1000)
    assert message in subbottom(*TONES, *more, status=2).stderr


@pytest.mark.parametrize(
    "method", ["competitive", "hankel", "windows", "ar", "kalman", "kalman2", "zeros"]
)
def test_each_estimator_finds_the_modes_by_its_own_peaks(subbottom, method):
    write_pressure(np.arange(300.0, 4500, 10))
    found = picks(subbottom, *WAVENUMBERS, "--method", method, "--unrefined")
    assert set(found["mode"]) == {1, 2, 3}
    assert ("range" in found) == (method != "hankel")
    assert np.quantile(abs(found.value - solve(50, found["mode"], 1650)[0]), 0.9) < 2e-4


@pytest.mark.parametrize("silent", [1, 2])
@pytest.mark.slow
def test_modes_keep_their_numbers_when_one_is_in_a_null(subbottom, silent):
    k, vertical, size = solve(50, np.arange(1, 4), 1650)
    ranges = np.arange(300.0, 4000, 10)

    def without(p):
        i = silent - 1
        shapes = size[i] ** 2 * np.sin(25 * vertical[i]) * np.sin(90 * vertical[i])
        return p - shapes * np.exp(1j * k[i] * ranges) / np.sqrt(k[i] * ranges)

    write_pressure(ranges, without)
    found = picks(subbottom, *WAVENUMBERS)
    assert set(found["mode"]) == {1, 2, 3} - {silent}
    assert abs(found.value - k[found["mode"] - 1]).max() < 3e-4


@pytest.mark.slow
def test_uneven_ranges_with_a_gap_over_a_slope_at_two_depths_in_either_convention(subbottom):
    ranges = np.cumsum(np.random.default_rng(2).uniform(4, 12, 750)) + 200
    write_pressure(ranges, np.conj, (50, 90), depth=100 + ranges / 400)
    table = pd.read_csv("p.csv")
    table[abs(table["range"] - 3200) > 300].to_csv("p.csv", index=False)
    Path("b.csv").write_text("range,depth\n0,100\n8000,120\n")
    result = subbottom.json(*WAVENUMBERS, "--set", "track.bathymetry=b.csv")
    found = pd.DataFrame(result["data"])
    assert "conjugated" in result["warnings"][0]
    assert abs(found["range"] - 3200).min() >= 300
    assert len(found) > 3 * found["range"].nunique() - 5 > 70
    error = abs(found.value - solve(50, found["mode"], 1650, 100 + found["range"] / 400)[0])
    assert error.median() < 1e-4
    assert (error < 3 * found.sigma).all()


def test_pressure_that_cannot_give_modes_is_refused(subbottom):
    write_pressure(np.arange(300.0, 500, 10))
    assert "cannot part the modes" in subbottom(*WAVENUMBERS, status=2).stderr
    write_pressure(np.arange(300.0, 9000, 300))
    assert "too far apart" in subbottom(*WAVENUMBERS, status=2).stderr
    write_pressure(np.array([300.0, 310, 310, 320]))
    assert "310 m is given twice" in subbottom(*WAVENUMBERS, status=2).stderr
    write_pressure(
        np.arange(300.0, 4000, 10), lambda p: np.random.default_rng(3).normal(size=len(p))
    )
    assert "no spectral line" in subbottom(*WAVENUMBERS, status=1).stderr
