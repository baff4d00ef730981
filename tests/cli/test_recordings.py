"""Recordings that are cut short, streamed or digitally silent. libsndfile writes the containers."""

import ctypes
import ctypes.util
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import synthesise
from scipy.io import wavfile

TONES = ("extract", "tones", "a.snd", "--navigation", "n.csv", "--frequency", "50")
DISPERSION = ("extract", "dispersion", "a.snd", "--study", "shot.toml")
RATE = 8000

# libsndfile's codes for a container, an encoding and a byte order.
FORMATS = {
    "wav": 0x010002,
    "wav-adpcm": 0x010012,
    "rifx": 0x20010003,
    "wavex": 0x130003,
    "rf64": 0x220002,
    "w64": 0x0B0006,
    "aiff": 0x020002,
    "aifc": 0x020006,
    "au": 0x030002,
    "au-little": 0x10030002,
    "nist": 0x070002,
    "nist-ulaw": 0x070010,
    "caf": 0x180002,
    "flac": 0x170002,
    "vorbis": 0x200060,
    "iff": 0x060002,
    "avr": 0x120002,
    "mpc": 0x210002,
    "mat4": 0x0C0002,
    "mat5": 0x0D0002,
    "voc": 0x080002,
    "wve": 0x190011,
    "sds": 0x110002,
}


@pytest.fixture(autouse=True)
def studies(subbottom, root):
    shutil.copytree(root / "examples/recordings", ".", dirs_exist_ok=True)
    Path("n.csv").write_text("time,range\n0,500\n2400,6500\n")


def wave(seconds=10, rate=RATE):
    """Amplitude 0.5 and wavelength 30 m along n.csv, with a little noise."""
    times = np.arange(seconds * rate) / rate
    noise = 0.003 * np.random.default_rng(1).normal(size=times.size)
    return 0.5 * np.cos(np.pi / 15 * (500 + 2.5 * times) - 2 * np.pi * 50 * times) + noise


def encode(name):
    """Writes a.snd, and returns its bytes."""
    library = ctypes.CDLL(ctypes.util.find_library("sndfile"))
    library.sf_open.restype = ctypes.c_void_p
    info = (ctypes.c_int * 8)(0, 0, RATE, 1, FORMATS[name])
    file = ctypes.c_void_p(library.sf_open(b"a.snd", 0x20, info))
    assert file
    sound = wave()
    library.sf_writef_double(file, ctypes.c_void_p(sound.ctypes.data), ctypes.c_int64(sound.size))
    library.sf_close(file)
    return Path("a.snd").read_bytes()


def errors(result):
    rows = pd.DataFrame(result["pressure"])
    return abs((rows.real + 1j * rows.imag) / (0.5 * np.exp(1j * np.pi / 15 * rows["range"])) - 1)


def expect_whole(subbottom):
    result = subbottom.json(*TONES)
    assert result["warnings"] == []
    assert len(errors(result)) == 5
    assert errors(result).max() < 0.05


@pytest.mark.parametrize("name", FORMATS)
def test_each_container_is_read_whole_and_refused_when_cut(subbottom, name):
    whole = encode(name)
    expect_whole(subbottom)
    for kept in (len(whole) - 300, len(whole) * 3 // 4):
        Path("a.snd").write_bytes(whole[:kept])
        assert "truncated" in subbottom(*TONES, status=2).stderr


def test_an_ogg_file_that_lacks_its_last_page_is_refused(subbottom):
    whole = encode("vorbis")
    Path("a.snd").write_bytes(whole[: whole.rindex(b"OggS")])
    assert "truncated" in subbottom(*TONES, status=2).stderr


def test_a_cut_is_seen_behind_many_chunks_and_not_in_those_after_the_sound(subbottom):
    whole = encode("wav")
    notes = (b"note" + (5).to_bytes(4, "little") + b"hello\0") * 300
    size = (len(whole) + 2 * len(notes) - 8).to_bytes(4, "little")
    padded = whole[:4] + size + whole[8:36] + notes + whole[36:] + notes
    Path("a.snd").write_bytes(padded[:-100])
    expect_whole(subbottom)
    Path("a.snd").write_bytes(padded[: -len(notes) - 2])
    assert "truncated" in subbottom(*TONES, status=2).stderr


@pytest.mark.parametrize(
    ("name", "mark", "offset", "size"),
    [
        ("wav", b"data", 4, b"\xff\xff\xff\xff"),
        ("wav", b"data", 4, b"\x00\xf0\xff\x7f"),
        ("wav", b"data", 4, b"\x00\x00\x00\x80"),
        ("aiff", b"SSND", 4, b"\x7f\x00\x00\x08"),
        ("au", b".snd", 8, b"\xff\xff\xff\xff"),
        ("w64", b"data", 16, b"\xff" * 7 + b"\x7f"),
        ("nist", b"sample_count", 0, b"sample_other"),
        ("flac", b"fLaC", 22, bytes(4)),
    ],
)
def test_a_stream_that_states_no_length_is_read(subbottom, name, mark, offset, size):
    whole = encode(name)
    at = whole.index(mark) + offset
    Path("a.snd").write_bytes(whole[:at] + size + whole[at + len(size) :])
    expect_whole(subbottom)


def test_a_flac_stream_that_ends_within_a_block_is_refused(subbottom):
    whole = encode("flac")
    Path("a.snd").write_bytes(whole[:22] + bytes(4) + whole[26:-300])
    assert "truncated" in subbottom(*TONES, status=2).stderr


@pytest.mark.parametrize(("value", "seconds"), [(0, 4), (0.2, 4), (0, 0.05)])
def test_windows_with_a_dropout_are_left_out(subbottom, value, seconds):
    sound = np.c_[wave(30, 1000), wave(30, 1000)]
    sound[10_000 : 10_000 + round(1000 * seconds), 1] = value
    wavfile.write("a.snd", 1000, np.round(32768 * sound).astype("i2"))
    result = subbottom.json(*TONES, "--depths", "10,20")
    (warning,) = result["warnings"]
    assert f"a.snd: channel 2 is digitally silent for {seconds} s from 10.000 s" in warning
    assert errors(result).max() < 3e-3
    depths = [row["depth"] for row in result["pressure"]]
    assert (depths.count(10), depths.count(20)) == (19, 14 if seconds == 4 else 17)


def test_silence_outside_the_navigation_is_no_matter(subbottom):
    wavfile.write("a.snd", 1000, np.r_[wave(20, 1000), np.zeros(5000)].astype("f4"))
    Path("n.csv").write_text("time,range\n0,500\n16,540\n")
    assert "silent" not in subbottom(*TONES).stderr


@pytest.mark.parametrize("command", [TONES, DISPERSION], ids=["tones", "dispersion"])
def test_a_dead_channel_is_refused_even_with_a_click(subbottom, command):
    sound = np.zeros(20_000, "i2")
    wavfile.write("a.snd", 1000, sound)
    assert "channel 1 is silent" in subbottom(*command, status=2).stderr
    sound[7050] = 900
    wavfile.write("a.snd", 1000, sound)
    assert (
        f"silent for {19.5 if command is TONES else 20} s" in subbottom(*command, status=2).stderr
    )


def test_noise_between_padding_is_no_impulse(subbottom):
    noise = np.random.default_rng(1).normal(size=4000) / 10
    wavfile.write("a.snd", 1000, np.pad(noise, 3000).astype("f4"))
    assert "has no impulse" in subbottom(*DISPERSION, status=2).stderr


@pytest.mark.slow
def test_a_dropout_is_named_only_within_the_arrival(subbottom):
    synthesise.write("a.snd", synthesise.shot(), 1000, noise=0.01)
    sound = np.pad(wavfile.read("a.snd")[1], (0, 6000))
    wavfile.write("a.snd", 1000, sound)
    assert "silent" not in subbottom(*DISPERSION).stderr
    sound[2300:2330] = 0
    wavfile.write("a.snd", 1000, sound)
    assert "silent for 0.03 s from 2.300 s" in subbottom(*DISPERSION).stderr


def test_a_leap_in_the_navigation_is_named(subbottom):
    encode("wav")
    Path("n.csv").write_text("time,range\n0,500\n300,9999\n2400,6500\n")
    assert "from 500 m at 0 s to 9999 m at 300 s" in subbottom(*TONES).stderr


@pytest.mark.parametrize("mark", [0, -999])
def test_rows_that_are_no_pressure_are_left_out(subbottom, mark):
    ranges = np.arange(300.0, 4000, 10)
    pressure = synthesise.tone(50, ranges, 1650)
    table = pd.DataFrame(
        {"frequency": 50, "range": ranges, "real": pressure.real, "imag": pressure.imag}
    )
    command = ("extract", "wavenumbers", "p.csv", "--study", "tow.toml", "--method", "hankel")
    table.drop(range(20)).to_csv("p.csv", index=False)
    without = subbottom.json(*command)
    table.loc[:19, ["real", "imag"]] = mark
    table.to_csv("p.csv", index=False)
    result = subbottom.json(*command)
    assert f"p.csv: real: 20 rows are {mark}, " in result["warnings"][0]
    assert result["data"] == without["data"]
