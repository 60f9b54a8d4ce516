"""The laws that have names, built in or registered, and the family of any law."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar, overload

from analytic._core import InputError, one_of
from analytic._laws.adapter import DataclassFamily
from analytic._laws.family import Family, Role
from analytic._laws.lifespan import parameters
from analytic._laws.stored import STORED, acts_as

T = TypeVar("T")

LAWS: dict[str, Family] = {}  # of whole lives, and the user's own
TAIL_LAWS: dict[str, Family] = {}  # of the years beyond a threshold
USUAL_TAILS = ("exponential", "pareto", "gompertz")

_RESERVED = ("own", "wandering", "linear trend")  # these mean something else in files and tables


def name_family(family: Family) -> None:
    """Make a family known by its name."""
    LAWS[family.name] = family


@overload
def register_law(name: str) -> Callable[[T], T]: ...
@overload
def register_law(name: str, law: T) -> T: ...
def register_law(name: str, law: Any = None) -> Any:
    """Give a law of your own a name, for fits, tails, posteriors, comparisons and model files.

    A model file holds only the name and the fields, so register the law before you read one.

    Args:
        name: For ``law=`` and ``--law``. Registering it again replaces your earlier law.
        law: A dataclass with ``cumulative_hazard(x, t)``, whose defaults are the starting values;
            or an instance of one. Without it, this function is a decorator.

    Returns:
        `law`.

    Example:
        >>> from dataclasses import dataclass
        >>> import simlongevity as sl
        >>> @sl.register_law("constant hazard")
        ... @dataclass(frozen=True)
        ... class Constant:
        ...     rate: float = 1.0
        ...     positive = ("rate",)
        ...     def cumulative_hazard(self, x, t):
        ...         return self.rate * x
        >>> births = sl.ExponentialBirths(10)
        >>> history = sl.simulate(sl.Model(births, Constant(0.5)), 0, 2000, seed=1)[0]
        >>> round(sl.fit(history, law="constant hazard", births=births).params["rate"], 1)
        0.5
    """
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"name must be text, as in register_law('weibull', Weibull), not {name!r}")
    if law is None:
        return lambda decorated: register_law(name, decorated)
    taken = name in LAWS or name in STORED["lifespan"] or name in _RESERVED
    if taken and not isinstance(LAWS.get(name), DataclassFamily):
        raise InputError(f"the name {name!r} is that of a built-in law")
    family = DataclassFamily.of(name, _instance(law))
    for field in fields(family.example):
        if not isinstance(getattr(family.example, field.name), int | float | str | tuple | None):
            raise InputError(f"a model file cannot hold the field {field.name} of the law {name}")
    name_family(family)
    STORED["lifespan"][name] = type(family.example)
    return law


def family_of(law: Any) -> Family:
    """Return the family of a law's name, of its class, or of a law itself.

    A law gives its own values to whatever is not estimated by default.
    """
    if isinstance(law, Family):
        return law
    if isinstance(law, str):
        one_of("law (unless it is an instance of your own)", law, LAWS | TAIL_LAWS)
        return LAWS.get(law) or TAIL_LAWS[law]
    cls = law if isinstance(law, type) else type(law)
    known = (*LAWS.values(), *TAIL_LAWS.values())
    named = (f for f in known if not f.implied and acts_as(cls, type(f.example)))
    family = next(named, None)
    if family is None:
        return DataclassFamily.of(cls.__name__, _instance(law))
    if isinstance(law, type):
        return replace(family, example=cls(**vars(family.example)))
    if isinstance(family, DataclassFamily):
        return DataclassFamily.of(family.name, law)
    values = parameters(law)
    usual = {k: values[k] for k, each in family.parameters.items() if each.role is not Role.SMOOTH}
    # A value that stands for "not there" is left to the family, which may set it from the data.
    settable = {k for k, v in usual.items() if v == family.parameters[k].absent} - {*family.usual}
    return replace(family, example=law, usual={k: v for k, v in usual.items() if k not in settable})


def tail_family_of(law: Any) -> Family:
    """Do as `family_of` does, but let "pareto" and "gompertz" mean the laws of a tail."""
    return TAIL_LAWS[law] if isinstance(law, str) and law in USUAL_TAILS else family_of(law)


def _instance(law: Any) -> Any:
    if not isinstance(law, type):
        return law
    if is_dataclass(law):
        try:
            return law()
        except TypeError:
            pass
    raise InputError(
        f"the law {law.__name__} has no starting values: give an instance of it, or make it a "
        "dataclass with a default for every field"
    )
