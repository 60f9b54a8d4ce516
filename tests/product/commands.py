"""Running the command line, in this process or in its own."""

import contextlib
import io
import json
import subprocess
import sys
import time
from typing import NamedTuple

from simlongevity.cli import main

PROGRAM = [sys.executable, "-m", "simlongevity"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def words(line, paths):
    return [*line.split(), *map(str, paths)]


def run(line, *paths):
    """Run a command here. Paths come last, and may hold spaces."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main(words(line, paths))
        except SystemExit as stop:
            status = stop.code
    return Outcome(status, out.getvalue(), err.getvalue())


def start(line, *paths, **options):
    """Start a command in a process of its own."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*PROGRAM, *words(line, paths)], **pipes, **options)


def wait_for(path, job):
    """Wait until a running job has written a file."""
    while not path.exists():
        assert job.poll() is None, job.communicate()
        time.sleep(0.002)
