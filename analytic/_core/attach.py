"""Methods that point upward: a higher layer attaches them to a class of a lower one."""

from collections.abc import Callable
from typing import TypeVar

Function = TypeVar("Function", bound=Callable)


def method_of(owner: type) -> Callable[[Function], Function]:
    """Return a decorator that makes a function a method of `owner` too, under its own name."""

    def attach(function: Function) -> Function:
        setattr(owner, function.__name__, function)
        return function

    return attach
