"""Registers as observations, by the Poisson likelihood."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from analytic._core import Array, Index, pieces
from analytic._data.base import Observations
from analytic._data.events import Arrivals, Events, Lines, People
from analytic._data.register import Register
from analytic._laws import Moments, log_rate_of
from analytic._model import KnownBirths

_TOP = 20  # deaths, whose spread shows how fast survival falls at the highest ages
_FAR = 25  # e-foldings of survival beyond the record, after which nobody is left


class RegisterBatch(Observations):
    """Several registers.

    The expected number of people in one is the number alive above `min_age` at the start, plus
    those who reach that age in the window, less those alive at the end unless they are listed.
    """

    kind = "poisson"
    noun: ClassVar = "deaths"
    panel: ClassVar = 1.0

    def __init__(self, registers: Sequence[Register]) -> None:
        self.registers = tuple(registers)
        self.counts = np.array([int(register.dead.sum()) for register in registers], dtype=np.intp)

    def take(self, rows: Index) -> RegisterBatch:
        """Return the chosen registers."""
        return RegisterBatch([self.registers[row] for row in rows])

    def deaths(self) -> tuple[Array, Array]:
        """Return the ages at death and the dates of birth of the dead."""
        ages = np.concatenate([register.ages[register.dead] for register in self.registers])
        return ages, np.concatenate([register.born[register.dead] for register in self.registers])

    def ages_seen(self) -> tuple[Array, Array]:
        """Return the lowest age, and the record."""
        youngest, oldest = np.array([(each.min_age, each.record) for each in self.registers]).T
        return youngest, oldest

    def events(self, oldest: float | None = None) -> Events:
        """Everyone is an arrival, and has survived to their age."""
        row, place = pieces(np.array([len(register) for register in self.registers]))
        age, born, dead = (
            np.concatenate([getattr(register, name) for register in self.registers])
            for name in ("ages", "born", "dead")
        )
        people = People(row, place, age, born, dead.astype(float), np.ones(len(row)))
        borders = [
            (i, *line)
            for i, register in enumerate(self.registers)
            for line in _borders(register, _far_age(register) if oldest is None else oldest)
        ]
        owner, *columns = np.array(borders).T
        arrivals = Arrivals(row, born, age, people.weight)
        return Events(people, arrivals, Lines(owner.astype(np.intp), *columns))

    def moments(self, population: KnownBirths) -> Moments:
        """Summarise each register."""
        return Moments(*np.array([_moments(register, population) for register in self.registers]).T)


def _borders(register: Register, oldest: float) -> Sequence[tuple[float, ...]]:
    """Return born, age, length, tilt and sign of the lines across which people come and go."""
    lowest, start, end = register.min_age, register.start, register.end
    alive_at_start = (start - oldest, oldest, oldest - lowest, 1.0, 1.0)
    come_of_age = (start - lowest, lowest, end - start, 0.0, 1.0)
    alive_at_end = (end - oldest, oldest, oldest - lowest, 1.0, -1.0)
    return [alive_at_start, come_of_age] + ([] if register.lists_living else [alive_at_end])


def _far_age(register: Register) -> float:
    top = np.sort(np.append(register.ages, register.min_age))[-_TOP - 1 :]
    return float(top[-1] + _FAR * (top[1:].mean() - top[0]))


def _moments(register: Register, population: KnownBirths) -> tuple[float, ...]:
    dead, span = register.dead, register.end - register.start
    x = register.ages[dead] - population.entry_age
    entry = register.born[dead] + population.entry_age
    # In a steady flow, the ages at death are those of a cohort, whoever is still alive.
    lowest = max(register.min_age, population.safe_age) - population.entry_age
    hazard = 1 / max(x.mean() - lowest, 1e-12)
    log_rate = log_rate_of(population.births, entry)
    depth = 1 + max(log_rate.mean() - math.log(len(x) / span), 0.0)
    # Deaths that grow at a small rate g have a mean date g * span² / 12 after the middle.
    date = register.died[dead] - (register.start + span / 2)
    more_deaths = 12 * date.mean() / span**2
    more_births = np.mean((date - date.mean()) * log_rate) / max(date.var(), 1e-300)
    # A trend that a short window cannot show is shrunk, or its noise would be the start.
    trust = len(x) * span**2 / (len(x) * span**2 + 1200 / hazard**2)
    gain = trust * (more_deaths - more_births)
    return max(x.mean(), 1e-9), entry.mean(), hazard, depth, gain, span
