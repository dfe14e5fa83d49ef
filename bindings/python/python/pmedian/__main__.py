"""The `pmedian` command, which `python -m pmedian` also runs."""

import os
import signal
import sys

from . import _core


def main() -> int:
    """Runs the command that the process's arguments name, and returns its exit code."""
    # Python's handler only sets a flag, which nothing reads while the command runs.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _restore_locale()
    # With -P, a file named pmedian.py in a worker's folder is not imported in place of this package.
    return _core.main(sys.executable, ["-P", "-m", "pmedian"], sys.argv[1:])


def _restore_locale() -> None:
    """Undoes Python's change of the C locale to UTF-8, which would hide from the workbench that it must draw ASCII."""
    try:
        with open("/proc/self/environ", "rb") as file:
            original = dict(entry.partition(b"=")[::2] for entry in file.read().split(b"\0"))
    except OSError:
        return
    os.environb.pop(b"LC_CTYPE", None)
    if b"LC_CTYPE" in original:
        os.environb[b"LC_CTYPE"] = original[b"LC_CTYPE"]


if __name__ == "__main__":
    sys.exit(main())
