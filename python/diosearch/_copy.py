"""A copy of the command for a search on Slurm, which must outlast upgrades and its own environment."""

import hashlib
import os
import shlex
import shutil
import sys
from pathlib import Path

from . import _native

# -I and -S keep every other package out of sight. The first argument is where this one is.
_START = "import sys; sys.path.insert(0, sys.argv[1]); del sys.argv[:2]; from diosearch.__main__ import main; main()"  # noqa: E501


def copy_program(directory: str) -> None:
    """Writes the script `diosearch`, and beside it the package. Equal scripts start equal builds."""
    package = f"package-{hashlib.sha256(Path(_native.__file__).read_bytes()).hexdigest()[:16]}"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(__file__).parent, Path(directory, package, "diosearch"), ignore=ignored)
    # The interpreter of a virtual environment is a link to one that stays when the environment goes.
    python = shlex.join([os.path.realpath(sys.executable), "-I", "-S", "-B", "-c", _START])
    script = Path(directory, "diosearch")
    script.write_bytes(os.fsencode(f'#!/bin/sh\nexec {python} "$(dirname "$0")/{package}" "$0" "$@"\n'))
    script.chmod(0o755)
