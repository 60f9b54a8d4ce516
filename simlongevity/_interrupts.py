"""Ctrl-C while the command is still loading ends it without a traceback."""

import signal
import sys
from pathlib import PurePath

_PROGRAM = sys.orig_argv[-len(sys.argv)] if sys.argv[:1] == ["-m"] else ""
_IS_THE_COMMAND = PurePath(_PROGRAM or "".join(sys.argv[:1])).stem == "simlongevity"
_SILENCED = _IS_THE_COMMAND and signal.getsignal(signal.SIGINT) is signal.default_int_handler
if _SILENCED:
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def restore() -> None:
    """Make Ctrl-C an exception again, now that the command can clean up after it."""
    if _SILENCED:
        signal.signal(signal.SIGINT, signal.default_int_handler)
