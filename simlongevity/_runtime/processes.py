"""Worker processes on this machine. They are kept for later work, and end with their parent."""

import atexit
import gc
import os
import signal
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from typing import Any

from simlongevity._runtime.parcels import discard_unread, packed
from simlongevity._runtime.workers import Workers

_IDLE = 300.0  # seconds without work, after which the workers end
_WATCH_EVERY = 0.2  # seconds
_MARK = "SIMLONGEVITY_WORKER"
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


class Processes(Workers):
    """A number of processes, started by loky when they are first given work.

    Loky replaces a worker that has grown much, and warns of that in the thread that reads the
    results. Where warnings are errors the work would hang, so that one warning is ignored.
    """

    def __init__(self, size: int) -> None:
        self._size = size
        self._mark = uuid.uuid4().hex
        self._executor: Any = None
        self._unfinished: set[Future] = set()
        self._lock = threading.RLock()
        self._idle_timer: threading.Timer | None = None

    @property
    def size(self) -> int:
        return self._size

    def submit(self, call: Callable[[], Any]) -> Future:
        with self._lock, _interrupts_held():
            self._cancel_idle_timer()
            warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
            try:
                future = self._running().submit(packed, call, self._mark)
            except BrokenExecutor:  # the tasks that were under way report it
                self.stop()
                future = self._running().submit(packed, call, self._mark)
            self._unfinished.add(future)
            future.add_done_callback(self._unfinished.discard)
        return future

    def result(self, future: Future) -> Any:
        from joblib.externals.loky.process_executor import TerminatedWorkerError

        try:
            return future.result()
        except TerminatedWorkerError as error:
            raise ChildProcessError("a worker process died, perhaps for lack of memory") from error

    def abandon(self, futures: list[Future]) -> None:
        """Kill the workers, unless they also have someone else's work to do."""
        with self._lock:
            unfinished = self._unfinished.copy()
            if unfinished and unfinished <= set(futures):
                self.stop()
            elif self._executor is not None:
                self._cancel_idle_timer()
                self._idle_timer = threading.Timer(_IDLE, self.retire)
                self._idle_timer.daemon = True
                self._idle_timer.start()

    def retire(self) -> None:
        """End the workers if they are idle."""
        with self._lock:
            if not self._unfinished:
                self.stop()

    def stop(self) -> None:
        """Kill the workers. Later work starts new ones."""
        with self._lock, _interrupts_held():
            self._cancel_idle_timer()
            executor, self._executor = self._executor, None
            if executor is not None:
                _kill(self._mark)
                executor.shutdown()
                discard_unread(self._mark)
            self._unfinished.clear()

    def _cancel_idle_timer(self) -> None:
        if self._idle_timer is not None:
            self._idle_timer.cancel()

    def _running(self) -> Any:
        from joblib.externals.loky import ProcessPoolExecutor

        if self._executor is None:
            self._executor = ProcessPoolExecutor(
                self._size,
                initializer=_serve,
                initargs=(os.getpid(), self._mark),
                env={name: os.environ.get(name, "1") for name in _THREAD_LIMITS}
                | {_MARK: self._mark},
            )
            atexit.register(discard_unread, self._mark)  # a worker may be lost in the last job
            _start_tracker()
        _block_interrupts()
        return self._executor


_by_size: dict[int, Processes] = {}


def processes(size: int) -> Processes:
    """Return the workers of this number, and end any idle ones of another."""
    for other in list(_by_size.values()):
        if other.size != size:
            other.retire()
    return _by_size.setdefault(size, Processes(size))


def _kill(mark: str) -> None:
    """Kill the workers that carry a mark. Loky's own way leaves a traceback if calls are queued."""
    import psutil

    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if child.environ().get(_MARK) == mark:
                child.kill()


def _serve(parent: int, mark: str) -> None:
    """Prepare a worker: Ctrl-C is for its parent to handle, and it does not outlive the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    atexit.register(gc.freeze)  # spares the last collection of garbage, which is slow
    threading.Thread(target=_end_with, args=(parent, mark), daemon=True).start()


def _end_with(parent: int, mark: str) -> None:
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_EVERY)
    discard_unread(mark)
    os._exit(1)


def _start_tracker() -> None:
    """Start Python's resource tracker now, since starting it unblocks Ctrl-C."""
    if os.name == "posix":
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()


def _block_interrupts() -> None:
    """Block Ctrl-C in this thread. New workers inherit that, and so are safe while they load."""
    if os.name == "posix":
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C and SIGTERM until the block ends, so that no worker is left half started."""
    held: list[int] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            if callable(signal.getsignal(number)):
                handlers[number] = signal.signal(number, lambda number, _: held.append(number))
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, ()) if os.name == "posix" else None
    try:
        yield
    finally:
        if mask is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])
