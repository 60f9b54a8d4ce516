"""However a command ends, it says so in one line, and whatever it started ends with it."""

import os
import pickle
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest
from distributed import LocalCluster

from simlongevity._runtime import free_memory, in_order
from simlongevity._runtime.parcels import packed
from tests.product.commands import PROGRAM, run, start, wait_for

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
ENDLESS = "simulate --n 1e12 --start 2018"
PATIENCE = 60  # seconds, after which a test that would hang fails instead


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@contextmanager
def in_its_own_session(line):
    """Start a command as a terminal would, and leave nothing of it if the test fails."""

    def heed_ctrl_c():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    with start(line, start_new_session=True, preexec_fn=heed_ctrl_c) as job:
        try:
            yield job
        finally:
            with suppress(ProcessLookupError):
                os.killpg(job.pid, signal.SIGKILL)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def offspring(job):
    """Wait until a job has begun to start two workers, and return all its processes."""
    while True:
        assert job.poll() is None, job.communicate()
        children = psutil.Process(job.pid).children(recursive=True)
        with suppress(psutil.NoSuchProcess):
            if sum("LokyProcess" in " ".join(child.cmdline()) for child in children) == 2:
                return children
        time.sleep(0.005)


def survivors(processes):
    deadline = time.monotonic() + PATIENCE
    while any(map(is_alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.02)
    return list(filter(is_alive, processes))


@pytest.mark.parametrize("sent", ["SIGTERM", "SIGKILL"])
def test_busy_workers_end_with_the_job(sent, tmp_path):
    with in_its_own_session(f"{ENDLESS} --n-jobs 2 --out out.json") as job:
        wait_for(tmp_path / "out.json.partial" / "sums.npz", job)
        started = offspring(job)
        job.send_signal(getattr(signal, sent))
        assert not survivors(started)
        if sent == "SIGTERM":
            assert job.communicate() == ("", "terminated; --resume finishes the job\n")
            assert job.returncode == 143


def test_workers_that_are_still_starting_end_with_a_killed_job(tmp_path):
    (tmp_path / "table.csv").write_text("age,mx\n" + "".join(f"{x},0.2\n" for x in range(100)))
    with in_its_own_session("project table.csv --year 2000 --n-jobs 2") as job:
        started = offspring(job)
        job.kill()
        assert not survivors(started)


def test_ctrl_c_while_workers_start_is_one_line(tmp_path):
    with in_its_own_session("study --n-jobs 2") as job:
        started = offspring(job)
        os.killpg(job.pid, signal.SIGINT)
        out, err = job.communicate(timeout=PATIENCE)
        # The list is read while the workers start, so its three notes may come first.
        said = [line for line in err.splitlines() if not re.match("Read|70 holders|The hist", line)]
        assert (out, said, job.returncode) == ("", ["interrupted"], 130)
        assert not survivors(started)
    assert not list(tmp_path.iterdir())


def test_work_that_is_dropped_with_calls_waiting_leaves_no_traceback(monkeypatch):
    errors = []
    monkeypatch.setattr("threading.excepthook", errors.append)
    results = in_order(abs, range(10**6), 2, "Waiting", wave=500)
    assert [next(results) for _ in range(20)] == list(range(20))
    results.close()
    assert not errors


LONG_RESULTS = """
import psutil
from simlongevity._runtime import in_order
for _ in range(3):
    results = in_order(bytes, [20_000_000] * 200, 2, "Sending", wave=4)
    assert [len(next(results)) for _ in range(5)] == [20_000_000] * 5
    {stop}
"""
KILL_A_WORKER = """
    children = psutil.Process().children()
    next(child for child in children if "LokyProcess" in str(child.cmdline())).kill()
    try:
        print(sum(map(len, results)))
    except ChildProcessError:
        print("lost")
"""


@pytest.mark.parametrize(
    ("stop", "printed"),
    [("results.close()", ""), (KILL_A_WORKER, "lost\n" * 3)],
    ids=["dropped", "killed"],
)
def test_workers_that_end_while_sending_long_results_leave_nothing(stop, printed, tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", LONG_RESULTS.format(stop=stop)],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert (done.returncode, done.stdout) == (0, printed), done.stderr
    assert not list(tmp_path.iterdir())


def test_a_long_result_arrives_with_no_room_for_its_file(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    assert pickle.loads(pickle.dumps(packed(lambda: bytes(10**6), "pool"))) == bytes(10**6)


def test_an_endless_job_tells_a_log_the_time_left(monkeypatch):
    lines = []

    def read_and_interrupt(line, **_):
        lines.append(line)
        raise KeyboardInterrupt

    monkeypatch.setattr("simlongevity._runtime.bars._FIRST_LINE", 0.0)
    monkeypatch.setattr("simlongevity._runtime.bars.print", read_and_interrupt, raising=False)
    assert run(f"{ENDLESS} --n-jobs 1").status == 130
    assert re.fullmatch(r"Simulating: 0\.0% done, about [\d,]+ (hours|days|years) left", *lines)


@pytest.mark.parametrize(
    ("redirection", "status", "said"),
    [(">&-", 2, "error: standard output is closed"), (">/dev/full", 2, "No space left")],
)
def test_output_that_cannot_be_written_is_one_line(redirection, status, said):
    if "/dev/full" in redirection and sys.platform != "linux":
        pytest.skip("needs /dev/full")
    command = ["sh", "-c", f'"$@" {redirection}', "sh", *PROGRAM, "simulate", "--n", "5"]
    done = subprocess.run(command, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n"), said in done.stderr) == (status, 1, True)


def test_a_reader_who_leaves_early_ends_the_command_quietly():
    with start("simulate --n 5") as job:
        job.stdout.close()
        assert (job.stderr.read(), job.wait()) == ("", 141)


@contextmanager
def job_on_a_cluster(options, tmp_path):
    """Yield a cluster of one worker, and a command that is well under way on it."""
    place = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    size = {"n_workers": 1, "threads_per_worker": 1, "processes": False}
    with LocalCluster(**size, **place, silence_logs=50) as local:
        line = f"{ENDLESS} --out out.json --scheduler {local.scheduler_address} {options}"
        with in_its_own_session(line) as job:
            wait_for(tmp_path / "out.json.partial" / "sums.npz", job)
            yield local, job


def test_losing_every_worker_draws_a_warning_and_then_an_error(tmp_path):
    with job_on_a_cluster("--worker-wait 0.6", tmp_path) as (local, job):
        local.scale(0)
        warning, error = job.communicate(timeout=PATIENCE)[1].splitlines()
    assert re.fullmatch(r"warning: .* lost every worker: the job stops if .* 0\.6 s", warning)
    assert re.fullmatch(r"error: .* none came within 0\.6 s; --resume finishes the job", error)
    assert job.returncode == 2


def test_losing_the_scheduler_is_one_line(tmp_path):
    with job_on_a_cluster("", tmp_path) as (local, job):
        local.close()
        said = job.communicate(timeout=PATIENCE)[1]
    assert re.fullmatch(r"error: .*scheduler at .* is lost; --resume finishes the job\n", said)
    assert job.returncode == 2


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_the_memory_guard_heeds_a_limit_on_the_process(limit):
    import resource

    def restrict():
        resource.setrlimit(getattr(resource, limit), (10**9, 10**9))

    code = "import simlongevity as sl; sl.simulate(sl.published_model(), 1955, 2019, 10**6)"
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread would take memory
        preexec_fn=restrict,
        capture_output=True,
        text=True,
    )
    assert re.search(r"runs would need about 1\.\d+ GB of memory, and 0\.\d+ GB are", done.stderr)


@pytest.mark.parametrize(
    "files",
    [
        {
            "proc/self/cgroup": "0::/pod/job\n",
            "sys/fs/cgroup/pod/job/memory.max": "max\n",
            "sys/fs/cgroup/pod/memory.max": "9000\n",
            "sys/fs/cgroup/pod/memory.current": "5000\n",
            "sys/fs/cgroup/pod/memory.stat": "anon 4000\ninactive_file 700\n",
        },
        {
            "proc/self/cgroup": "5:cpu,cpuacct:/docker/job\n4:memory:/docker/job\n",
            "sys/fs/cgroup/memory/memory.limit_in_bytes": "9000\n",
            "sys/fs/cgroup/memory/memory.usage_in_bytes": "5000\n",
            "sys/fs/cgroup/memory/memory.stat": "rss 4000\ntotal_inactive_file 700\n",
        },
    ],
    ids=["control groups 2", "control groups 1"],
)
def test_the_memory_guard_heeds_a_containers_limit(files, tmp_path):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert free_memory(tmp_path) == 9000 - 5000 + 700
