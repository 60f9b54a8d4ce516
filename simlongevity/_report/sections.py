"""A report is a list of sections. Each says what it computes, and what it shows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, TypeVar

from simlongevity._drawing import SMALL

if TYPE_CHECKING:
    import pandas as pd

Subject = TypeVar("Subject")
# A heading, or a heading with a format such as ".2f" or a function that writes a value.
Layout = Mapping[str, str | tuple[str, str | Callable[[Any], str]]]


class Answer(NamedTuple):
    """A question, its answer in a few words, and the sentences that qualify it."""

    question: str
    short: str
    text: str


class Step(NamedTuple):
    """A computation, whose result becomes a part of the report's subject.

    Attributes:
        name: The part's name.
        work: Makes it from the parts that it needs and uses, in that order.
        needs: The parts without which it cannot be made.
        uses: The parts that may be None.
        here: Whether it runs in this process: it is urgent, or spreads itself over the workers.
    """

    name: str
    work: Callable[..., Any]
    needs: tuple[str, ...] = ("data", "options")
    uses: tuple[str, ...] = ()
    here: bool = False


class Plot(NamedTuple):
    """A figure: ``draw(*args, ax=..., **options)``. A name is that of one of `plots`.

    One that is `on_page_only` has no files of its own.
    """

    draw: str | Callable[..., Any]
    args: tuple
    caption: str = ""
    options: Mapping[str, Any] = {}
    size: tuple[float, float] = SMALL
    on_page_only: bool = False


class Section(Generic[Subject]):
    """One part of a report. Override what it has.

    Its page is the template NAME.html if there is one, and else its findings, its figures, and the
    tables that `layouts` names.

    Attributes:
        name: Its anchor on the page, and the key of its findings.
        title: Its heading.
        label: What the contents call it; by default its title.
        files: Patterns for the names of its tables and figures, to refuse a taken folder early.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    label: ClassVar[str] = ""
    files: ClassVar[tuple[str, ...]] = ()

    def __init__(self, subject: Subject) -> None:
        self.subject = subject

    def steps(self) -> Iterable[Step]:
        """Return its computations, those that others wait for first."""
        return ()

    def is_shown(self) -> bool:
        """Say whether the page has it."""
        return True

    def findings(self) -> Iterable[str]:
        """Return its sentences."""
        return ()

    def tables(self) -> Mapping[str, pd.DataFrame]:
        """Return its tables, by the names of their files."""
        return {}

    def layouts(self) -> Mapping[str, tuple[str, Layout]]:
        """Return the caption and the columns of each table that a plain page shows."""
        return {}

    def figures(self) -> Mapping[str, Plot]:
        """Return its figures, by the names of their files."""
        return {}

    def results(self) -> Mapping[str, Any]:
        """Return its keys of results.json."""
        return {}
