"""The comparison notices what a program loses, and lets it gain."""

import json
import sys

import pytest
from comparison import departures
from outputs import HERE, WHOLE, observe, unpack
from test_release_outputs import lost_flags

RELEASE = HERE / "0.1.0"
COMMAND = "invert study.toml"
WRAPPER = """#!{python}
import pathlib, re, subprocess, sys
words = sys.argv[1:]
text = subprocess.run([{program!r}, *words], stdout=subprocess.PIPE, text=True, check=True).stdout
stored = pathlib.Path(words[words.index("-o") + 1] if "-o" in words else "")
csv = stored.read_text() if stored.suffix == ".csv" else ""
{change}
if csv:
    stored.write_text(csv)
print(text, end="")
"""
IN_NETCDF = """
if stored.suffix == ".nc":
    import xarray
    result = xarray.load_dataset(stored)
    {}
    result.to_netcdf(stored)
"""


@pytest.fixture
def altered(subbottom, tmp_path):
    """The program, behind a script that changes what it gives."""

    def make(change):
        path = tmp_path / "altered"
        path.write_text(
            WRAPPER.format(python=sys.executable, program=str(subbottom.path), change=change)
        )
        path.chmod(0o755)
        return path

    return make


def departures_of(program, place):
    record = json.loads((RELEASE / "outputs/published-table.json").read_text())["first-order"]
    folder = unpack(RELEASE, "published-table", place)
    outputs = observe(program, COMMAND, folder, WHOLE, "first-order")
    return list(departures(COMMAND, record[COMMAND], outputs))


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (r"""text = re.sub(r'"iterations": \d+,', '', text)""", "json:iterations is gone"),
        ("""text = text.replace('"prior_sigma"', '"width"')""", "prior_sigma is gone"),
        ("text = text.replace('  sigma', '  error')", "text:sigma is gone"),
        ("text = text.replace('chi-square', 'misfit')", "text:lines has lost"),
        ("csv = csv.replace('prior_mean', 'start')", "csv:prior_mean is gone"),
        ("csv = csv.replace('1495.0', '1495.2')", "csv:value was"),
        (IN_NETCDF.format("del result['covariance']"), "nc:covariance is gone"),
        (IN_NETCDF.format("del result.attrs['method']"), "nc:@method is gone"),
        (IN_NETCDF.format("result.depth.attrs['units'] = 'km'"), "nc:depth has lost units=m"),
        (IN_NETCDF.format("result = result.rename(other_parameter='j')"), "nc:covariance has lost"),
    ],
    ids=lambda text: text if "=" not in text and "\n" not in text else "",
)
def test_a_loss_is_noticed(altered, tmp_path, change, complaint):
    assert complaint in "\n".join(departures_of(altered(change), tmp_path))


def test_a_lost_flag_is_noticed(altered):
    program = altered(r"text = re.sub(r'\n  --noise .*', '', text)")
    assert lost_flags(program, RELEASE) == ["simulate --noise"]


def test_a_refused_flag_is_noticed(altered, tmp_path):
    with pytest.raises(AssertionError, match="no option --json"):
        departures_of(altered("assert '--json' not in words, 'no option --json'"), tmp_path)


def test_additions_are_allowed(altered, tmp_path):
    change = r"""
text = text.replace('"status"', '"new": [1], "status"').replace(" for 13 data", " for 13 good data")
text += "" if "--json" in words else "\nanother line\n"
csv = csv.replace("\n", ",new\n")
""" + IN_NETCDF.format("result['new'] = result.value.assign_attrs(new=1)")
    assert departures_of(altered(change), tmp_path) == []
