"""Running the examples on a page of the manual, in order, as a reader would."""

import doctest
import os
import re
import shlex
import socket
import subprocess
import sys
from pathlib import Path

from simlongevity.cli import build_parser
from tests.models import ROOT
from tests.product.commands import run
from tests.samples import sample

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
DOCTEST_FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

# These commands have tests of their own, so the suite only checks the arguments that the manual
# gives them. With this variable set, as in .ci/run, they are run too.
IN_FULL = bool(os.environ.get("SIMLONGEVITY_FULL_DOCS"))
LONG_COMMANDS = {"study", "project", "reproduce", "recover", "validate", "simulate"}

_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)
_SAMPLE = re.compile(
    r"\b(?:(?:idl|hmd|wpp|grg|gapminder|japan|ons)_\w+|supercentenarians)\.(?:txt|tsv|csv|xlsx?)\b"
)


def run_page(text, name, names):
    """Run a page's examples in the current folder, with `names` as their global variables."""
    for language, code in _BLOCK.findall(text):
        if language in ("python", "pycon", "sh"):
            _fetch_samples(code)
        if language == "python":
            exec(compile(code, name, "exec"), names)
        elif language == "pycon":
            _run_session(code, name, names)
        elif language == "sh":
            _run_shell(code)


def _fetch_samples(code):
    for name in _SAMPLE.findall(code):
        if not Path(name).exists():
            Path(name).write_bytes(sample(name).read_bytes())


def _run_session(code, name, names):
    example = doctest.DocTestParser().get_doctest(code, {}, name, name, 0)
    example.globs = names
    report = []
    runner = doctest.DocTestRunner(optionflags=DOCTEST_FLAGS)
    assert not runner.run(example, out=report.append, clear_globs=False).failed, "".join(report)


def _run_shell(code):
    lines = [shlex.split(line, comments=True) for line in code.replace("\\\n", "").splitlines()]
    lines = [words for words in lines if words]
    if all(words[0].startswith("scripts/") for words in lines):
        # They install what they need, which takes minutes: .ci/run runs them.
        assert all(os.access(ROOT / words[0], os.X_OK) for words in lines)
    elif all(words[0] == "simlongevity" and not {"|", ">"} & set(words) for words in lines):
        for words in lines:
            _run_command(words[1:])
    elif IN_FULL:
        _run_in_bash(code)
    else:
        for words in lines:
            if words[0] == "simlongevity" and not {"|", ">", "&"} & set(words):
                build_parser().parse_args(words[1:])


def _run_command(words):
    if words[0] in LONG_COMMANDS and not IN_FULL:
        build_parser().parse_args(words)
    else:
        outcome = run("", *words)
        assert outcome.status == 0, outcome.err


def _run_in_bash(code):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        free_port = probe.getsockname()[1]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    script = "trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n"
    script += code.replace("8786", str(free_port))  # never someone else's scheduler
    done = subprocess.run(
        ["bash", "-ec", script], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
