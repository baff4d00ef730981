"""Programs that were written against the first release still build and run."""

import sys

import pytest
from outputs import HERE, call, unpack

EXAMPLES = ("deep-basin", "kraken-file", "many-casts", "planning", "published-table", "recordings")


@pytest.fixture
def examples(tmp_path):
    for name in EXAMPLES:
        unpack(HERE / "0.1.0", name, tmp_path / "examples")
    return tmp_path / "examples"


def test_the_python_script_runs(examples):
    call(sys.executable, [HERE / "api/calls.py"], examples)


def test_the_cpp_program_runs(subbottom, examples):
    call(subbottom.path.with_name("test_release_api"), [], examples)
