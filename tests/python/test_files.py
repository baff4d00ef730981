"""Result files that are damaged, changed or in use, from the command line and from Python."""

import random
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import netCDF4
import pytest
import subbottom as sb
import xarray

SEAL = 34  # bytes
REFUSAL = r"bad\.nc: this (file is damaged|is not a whole NetCDF file)"


@pytest.fixture
def whole(command):
    """The bytes of r.nc, which has numbers, texts, streamed members and groups."""
    settings = ["--set=ensemble.members=100", "--set=sampling={draws=20, chains=4}", "--threads=1"]
    command("invert", "study.toml", *settings, "-o", "r.nc")
    return Path("r.nc").read_bytes()


def damaged(whole, chance):
    spoilt = bytearray(whole)
    place, count = chance.randrange(len(whole)), chance.choice([1, 4, 16, 512, 4096])
    match chance.randrange(5):
        case 0:
            spoilt[place] ^= 1 << chance.randrange(8)
        case 1:
            for other in chance.sample(range(len(whole)), 5):
                spoilt[other] ^= chance.randrange(1, 256)
        case 2:
            spoilt[place : place + count] = chance.randbytes(len(spoilt[place : place + count]))
        case 3:
            del spoilt[place : place + count]
        case 4:  # With the checksum and its label.
            spoilt[place] ^= 0xFF
            spoilt[-count - SEAL :] = bytes(count + SEAL)
    return spoilt


def test_damage_anywhere_is_refused(command, whole):
    chance = random.Random(1)
    for trial in range(400):
        spoilt = damaged(whole, chance)
        if spoilt == whole:
            continue
        Path("bad.nc").write_bytes(spoilt)
        with pytest.raises(sb.InputError, match=REFUSAL):
            sb.report("bad.nc", "bad.html")
        if trial % 8 == 0:
            assert re.search(REFUSAL, command("report", "bad.nc", status=2).stderr)
    assert not Path("bad.html").exists()


def test_a_cut_file_is_refused_and_one_without_a_checksum_is_read(command, whole):
    Path("cut.nc").write_bytes(whole[:-SEAL])  # As earlier versions wrote it.
    assert command("report", "cut.nc").stdout == command("report", "r.nc").stdout
    for lost in (1, SEAL - 1, SEAL + 1, 5000, len(whole) - 20, len(whole)):
        Path("bad.nc").write_bytes(whole[:-lost])
        assert re.search(REFUSAL, command("report", "bad.nc", status=2).stderr)
        with pytest.raises(sb.InputError, match=REFUSAL):
            sb.report("bad.nc", "bad.html")


@pytest.mark.parametrize("padding", [b"\n", bytes(SEAL), bytes(100), b"more" * 100_000], ids=len)
def test_appended_bytes_hide_no_damage_and_do_no_harm(command, whole, padding):
    Path("padded.nc").write_bytes(whole + padding)
    assert command("report", "padded.nc").stdout == command("report", "r.nc").stdout
    half = len(whole) // 2
    flipped = whole[:half] + bytes([whole[half] ^ 64]) + whole[half + 1 :]
    for spoilt in (
        flipped,
        flipped[:-10],
        flipped.replace(b"subbottom XXH64", b"subb0ttom XXH64"),
        whole[:half] + whole[half + 50 :],
        whole[:half] + bytes(50) + whole[half:],
    ):
        Path("bad.nc").write_bytes(spoilt + padding)
        assert "is damaged" in command("report", "bad.nc", status=2).stderr
    with netCDF4.Dataset("padded.nc", "a") as file:
        file["value"][0] = 1234.5
    assert "1234.5" in command("report", "padded.nc").stdout


def test_a_padded_file_without_a_checksum_is_read(command, whole):
    Path("old.nc").write_bytes(whole[:-SEAL] + bytes(512))
    assert command("report", "old.nc").stdout == command("report", "r.nc").stdout


def test_the_checksum_is_the_xxh64_of_what_precedes_it(command):
    """The sums of "" and of "a" are xxHash's published ones."""
    for text, digits in (("", "ef46db3751d8e999"), ("a", "d24ec4f1a98c6e5b")):
        Path("x.nc").write_text(f"{text}\nsubbottom XXH64 {digits}\n")
        assert "not a whole NetCDF" in command("report", "x.nc", status=2).stderr
        Path("x.nc").write_text(f"{text}b\nsubbottom XXH64 {digits}\n")
        assert "damaged" in command("report", "x.nc", status=2).stderr


def test_a_dataset_from_a_damaged_file_is_refused(whole):
    value = xarray.load_dataset("r.nc").value.values.tobytes()
    Path("bad.nc").write_bytes(whole.replace(value, bytes(len(value))))
    with pytest.raises(sb.InputError, match="damaged"):
        sb.report(xarray.load_dataset("bad.nc"), "bad.html")


def test_a_result_that_its_user_has_changed_is_not_damaged(command, whole):
    xarray.load_dataset("r.nc").assign_attrs(title="Renamed").to_netcdf("saved.nc")
    Path("titled.nc").write_bytes(whole)
    with netCDF4.Dataset("titled.nc", "a") as file:
        file.title = "Renamed"
    with netCDF4.Dataset("r.nc", "a") as file:  # This change needs no room.
        file["value"][0] = 1234.5
    for name, change in (("saved.nc", "Renamed"), ("titled.nc", "Renamed"), ("r.nc", "1234.5")):
        sb.report(name, "page.html")
        assert change in Path("page.html").read_text()
        assert change in command("report", name).stdout


def test_a_page_cannot_replace_its_result(whole):
    Path("link.html").symlink_to("r.nc")
    with pytest.raises(sb.InputError, match="this file is the result"):
        sb.report("r.nc", "link.html")
    assert Path("r.nc").read_bytes() == whole


def test_a_file_that_a_python_run_holds_is_refused_to_others(command, study):
    result = sb.invert(study)
    begun, tried = threading.Event(), threading.Event()

    def hold(*_):
        begun.set()
        tried.wait(120)

    with ThreadPoolExecutor(4) as pool:
        members = {"ensemble.members": 100}
        first = pool.submit(sb.invert, study, checkpoint="x.html", overrides=members, progress=hold)
        try:
            assert begun.wait(60)
            rivals = [
                pool.submit(sb.invert, study, checkpoint="x.html"),
                pool.submit(sb.report, result, "x.html"),
            ]
            refused = command("invert", "study.toml", "--checkpoint=x.html", status=2)
            assert "another run" in refused.stderr
            for rival in rivals:
                with pytest.raises(sb.InputError, match="another run"):
                    rival.result()
        finally:
            tried.set()
        assert first.result().sizes["member"] == 100
    assert not list(Path().glob(".*"))
