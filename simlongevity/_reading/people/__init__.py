"""From a table to the people or the triples that it lists."""

from simlongevity._reading.people.extent import Scope
from simlongevity._reading.people.lists import Reader

__all__ = ["Reader", "Scope"]
