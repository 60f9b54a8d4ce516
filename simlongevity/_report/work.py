"""The steps of a report's sections run side by side, and one that fails stops no other."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol

from analytic._core import InputError, keep_heap_warm
from simlongevity._report.sections import Step
from simlongevity._runtime import Pool, Task
from simlongevity._simulation import TooManyRunsError


class Made(Protocol):
    """Has an attribute for each part, and in `missing` the reason for each that is lacking."""

    missing: dict[str, str]


@dataclass(frozen=True)
class _Refusal:
    reason: str


def run_steps(steps: Iterable[Step], made: Made, pool: Pool) -> None:
    """Make each part as soon as those before it allow. The order has no effect on the results."""
    waiting, running = list(steps), dict[str, Task]()

    def keep(name: str, outcome: Any) -> None:
        if isinstance(outcome, _Refusal):
            made.missing[name], outcome = outcome.reason, None
        setattr(made, name, outcome)

    while waiting or running:
        unsettled = {step.name for step in waiting} | set(running)
        ready = [step for step in waiting if unsettled.isdisjoint(step.needs + step.uses)]
        finished = [name for name, task in running.items() if task.done()]
        # Workers get theirs first. Here the later go first, since they are quick and feed workers.
        step = next((step for step in ready if not step.here), ready[-1] if ready else None)
        if step is None or (finished and step.here):
            name = next(iter(finished or running))
            keep(name, running.pop(name).result())
            continue
        waiting.remove(step)
        lacking = [made.missing[name] for name in step.needs if name in made.missing]
        parts = [getattr(made, name) for name in step.needs + step.uses]
        if lacking:
            keep(step.name, _Refusal(lacking[0]))
        elif step.here:
            keep(step.name, _attempt(step.work, *parts))
        else:
            running[step.name] = pool.submit(_attempt, step.work, *parts)


def _attempt(work: Callable[..., Any], *parts: Any) -> Any:
    keep_heap_warm()
    try:
        return work(*parts)
    except TooManyRunsError:  # a bad argument, and no lack of data
        raise
    except InputError as error:
        return _Refusal(str(error).rstrip("."))
