"""`simlongevity reproduce`."""

from argparse import Namespace

import validation
from simlongevity._report.folder import require_free, write_folder
from simlongevity.cli._output import emit, note, results, table
from simlongevity.plots._style import draw
from validation import plots


def run(args: Namespace) -> bool:
    """Recompute the paper and draw its figures. Returns whether nothing differs unexplained."""
    require_free(args.out)
    paper = validation.reproduce()
    data = {"passed": paper.passed, "rows": paper.rows}
    figures = {name: draw(plot, (6.4, 4.2)) for name, plot in plots.PAPER_FIGURES.items()}
    write_folder(args.out, results(args, data), {"paper": paper.rows}, figures)
    note(f"Wrote the table and {len(figures)} figures to {args.out}")
    emit(args, data, [table(paper.rows), paper._title()])
    return paper.passed
