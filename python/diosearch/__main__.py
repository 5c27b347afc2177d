"""The `diosearch` command, also as `python -m diosearch`."""

import os
import signal
import sys

from . import _native


def main() -> None:
    """Hands the process over to the program, with the signals as a program finds them."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    os._exit(_native.command(["diosearch", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
