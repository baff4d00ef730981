"""The program under test, run as a user would run it, in a folder of its own."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


class Program:
    path = Path(os.environ.get("SUBBOTTOM", ROOT / "build/release/bin/subbottom"))

    def __call__(self, *arguments, status=0, **options):
        done = subprocess.run(
            [self.path, *map(str, arguments)],
            capture_output=True,
            text=True,
            timeout=300,
            **options,
        )
        assert done.returncode == status, done.stderr
        return done

    def json(self, *arguments, **options):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads(self(*arguments, "--json", **options).stdout, parse_constant=refuse)


@pytest.fixture
def subbottom(tmp_path, monkeypatch):
    """Runs in a copy of examples/published-table."""
    shutil.copytree(ROOT / "examples/published-table", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return Program()


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def enter(subbottom):
    """Copies a folder of tests/faults into the working one."""
    return lambda name: shutil.copytree(ROOT / "tests/faults" / name, ".", dirs_exist_ok=True)


@pytest.fixture
def edit():
    """Replaces the first occurrence of a text in a file."""

    def replace(name, old, new):
        text = Path(name).read_text()
        assert old in text
        Path(name).write_text(text.replace(old, new, 1))

    return replace


@pytest.fixture(autouse=True, scope="session")
def _heed_interrupts():
    """A background job starts deaf to SIGINT, and so would every program that it runs."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
