"""The `diosearch` command, also as `python -m diosearch`."""

import os
import signal
import sys

from . import _native


def _launcher() -> str:
    """The script that starts this command, for a unit, a crontab or Slurm."""
    if os.path.basename(sys.argv[0]) != "__main__.py":
        return sys.argv[0]
    from importlib import metadata

    files = [file for own in metadata.distributions(name="diosearch") for file in own.files or []]
    scripts = (os.path.abspath(str(file.locate())) for file in files if file.name == "diosearch")
    return next(scripts, "diosearch")


def main() -> None:
    """Hands the process over to the program, with the signals as a program finds them."""
    if len(sys.argv) == 3 and sys.argv[1] == "copy-program":
        from ._copy import copy_program

        return copy_program(sys.argv[2])
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    os._exit(_native.command(_launcher(), ["diosearch", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
