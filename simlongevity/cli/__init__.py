"""The `simlongevity` command."""

import atexit
import gc
import os
import shlex
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

import simlongevity as sl
from simlongevity import _interrupts
from simlongevity._files import DestinationError, is_unfinished
from simlongevity._simulation import TooManyRunsError
from simlongevity.cli._parser import build_parser
from simlongevity.cli._shared import note

__all__ = ["build_parser", "main"]

_BAD_INPUT = 2
_SIGNALLED = 128  # plus the signal's number, as shells report it
_PIPE_CLOSED = _SIGNALLED + 13

# The options that main looks at, and that not every command has.
_ABSENT = {"scheduler": None, "resume": None, "save": None}


class _Terminated(BaseException):
    """The process was asked to end, by SIGTERM."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0 if done, 1 if a statistical check failed, 2 for bad input."""
    words = sys.argv[1:] if argv is None else list(argv)
    if argv is None:  # this is the program itself
        atexit.register(gc.freeze)  # spares the last collection of garbage, which is slow
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")  # noqa: PTH123, SIM115  (it stays open)
    if sys.stdout is None:
        note(f"error: standard output is closed; to discard it, send it to {os.devnull}")
        return _BAD_INPUT
    args = Namespace(command_line=shlex.join(["simlongevity", *words]), **_ABSENT)
    try:
        try:
            _interrupts.restore()
            build_parser().parse_args(words, args)
            return 0 if _run(args) else 1
        finally:
            _flush()
    except KeyboardInterrupt:
        note(f"interrupted{_way_on(args)}")
        return _SIGNALLED + signal.SIGINT
    except _Terminated:
        note(f"terminated{_way_on(args)}")
        return _SIGNALLED + signal.SIGTERM
    except BrokenPipeError:
        return _PIPE_CLOSED
    except DestinationError as error:
        note(f"error: {'--save' if args.save else '--out'}: {error}")
    except TooManyRunsError as error:
        note(f"error: {error.shortage}: ask for fewer with {_sizes(args)}")
    except sl.InputError as error:
        note(f"error: {error}")
    except (OSError, MemoryError) as error:
        note(f"error: {str(error) or 'out of memory'}{_way_on(args)}")
    return _BAD_INPUT


def _run(args: Namespace) -> bool:
    with ExitStack() as stack:
        stack.enter_context(_ending_cleanly())
        stack.enter_context(warnings.catch_warnings(action="default", category=sl.DataWarning))
        warnings.showwarning = lambda message, *_: note(f"warning: {message}")
        if args.scheduler:
            stack.enter_context(_without_logs())
            stack.enter_context(sl.cluster(args.scheduler, worker_wait=args.worker_wait))
        stack.enter_context(sl.progress())
        return args.run(args)


@contextmanager
def _ending_cleanly() -> Iterator[None]:
    """Turn SIGTERM into an exception, so that workers are ended and temporary files removed."""

    def terminate(*_: object) -> None:
        raise _Terminated

    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def _without_logs() -> Iterator[None]:
    """Silence Dask, which logs tracebacks for a failure that reaches us as an error anyway."""
    import logging

    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def _flush() -> None:
    """Write out what was printed. If that fails, keep Python from trying again as it ends."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _sizes(args: Namespace) -> str:
    """Name the options by which this command is told how many runs to keep."""
    flags = {"n": "--n", "n_boot": "--n-boot"}
    return " or ".join(flag for name, flag in flags.items() if name in args)


def _way_on(args: Namespace) -> str:
    """Return the advice to resume, if this command has left a job that can be resumed."""
    can_resume = args.resume is not None and args.out is not None and is_unfinished(args.out)
    return "; --resume finishes the job" if can_resume else ""
