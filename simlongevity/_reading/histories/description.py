"""Saying what was read."""

from analytic._data import AnyData, History, Source
from simlongevity._reading.log import counted


def describe(data: AnyData) -> list[str]:
    """Return sentences that say what data hold, and how they were read.

    The warnings are not among them; they are in ``data.source.warnings``.
    """
    source = data.source
    if isinstance(data, History):
        content, ending = _holders(data), [_ending(data)]
    else:
        content, ending = f"The register holds {data.title()}.", []
    if source is None:
        return [content, *ending]
    return [*_origin(source), content, *_left_out(source), *ending, *source.notes]


def _origin(source: Source) -> list[str]:
    noun = ("row", "rows") if "count" in source.columns else ("person", "people")
    said = [f"Read {counted(source.people, *noun)} from {source.label}."]
    if source.columns:
        columns = "; ".join(f"{role} from {label}" for role, label in source.columns.items())
        said.append(f"Columns: {columns}.")
    if source.filters:
        filters = " and ".join(f"{key} is {value}" for key, value in source.filters.items())
        said.append(f"Kept the rows in which {filters}.")
    return said


def _left_out(source: Source) -> list[str]:
    reasons = [f"{counted(rows, 'row')} ({reason})" for reason, rows in source.left_out.items()]
    return [f"Left out: {'; '.join(reasons)}."] if reasons else []


def _holders(history: History) -> str:
    if not len(history):
        return "There is no handover."
    names = history.names
    who = f", from {names[0]} to {names[-1]}," if names and names[0] and names[-1] else ""
    return (
        f"{counted(len(history) + 1, 'holder')}{who} give {counted(len(history), 'handover')} "
        f"between {history.t[0]:.2f} and {history.t[-1]:.2f}."
    )


def _ending(history: History) -> str:
    said = f"The history ends at {history.end:.2f}"
    if history.source is not None and history.source.end_reason:
        said += f" ({history.source.end_reason})"
    if len(history) and history.holder_age >= 0:
        said += f", with the last holder aged {history.holder_age:.2f}"
    return said + "."
