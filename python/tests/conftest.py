import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the wheel's command."""

    def call(*arguments):
        return subprocess.run(
            [Path(sys.executable).with_name("diosearch"), *arguments], capture_output=True, text=True
        )

    return call
