"""One country's population from a CSV file of 4 million rows and 20 columns, as the UN's is."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import Row, at_most
from benchmarks.baseline import CHECKOUT, environment

_HEADER = (
    "SortOrder,LocID,Notes,ISO3_code,ISO2_code,SDMX_code,LocTypeID,LocTypeName,ParentID,Location,"
    "VarID,Variant,Time,MidPeriod,AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal\n"
)
_OURS = (
    "import simlongevity as sl, sys; "
    "sl.read_population(sys.argv[1], 90, where={'Location': 'Land 200'}, scale=1000)"
)
_PANDAS = "import pandas, sys; pandas.read_csv(sys.argv[1])"


def _write(path: Path) -> None:
    rows = "".join(
        f"{{0}},{{0}},,AAA,AA,{{0}},4,Country/Area,906,Land {{0}},2,Medium,{year},{year}.5,{age},"
        f"{age},1,{200 - 1.97 * age:.3f},{300 - 2.93 * age:.3f},{500 - 4.9 * age:.3f}\n"
        for year in range(1950, 2024)
        for age in range(101)
    )
    with path.open("w") as file:
        file.write(_HEADER)
        for land in range(540):
            file.write(rows.format(land))


def _run(code: str, path: Path) -> tuple[float, float]:
    """Return the seconds and the peak megabytes of a process, start-up included."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", code, path], env=environment(CHECKOUT)) as job:
        _, status, usage = os.wait4(job.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure() -> Iterator[Row]:
    """Time and weigh the reading."""
    with tempfile.TemporaryDirectory() as folder:
        _write(path := Path(folder) / "population.csv")
        (ours, memory), (theirs, _) = _run(_OURS, path), _run(_PANDAS, path)
    yield at_most("One country of 4,000,000 rows: time / read_csv's", ours / theirs, 2)
    yield at_most("One country of 4,000,000 rows: memory / 500 MB", memory / 500, 1)
