"""From a table of ages, or from dated people and their sampling frames, to `Lifetimes`."""

from simlongevity._reading.lifetimes.dated import framed, read_frames
from simlongevity._reading.lifetimes.rows import AgeOptions, lifetimes_in

__all__ = ["AgeOptions", "framed", "lifetimes_in", "read_frames"]
