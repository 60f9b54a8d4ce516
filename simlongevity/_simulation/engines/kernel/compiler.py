"""How the kernel's functions are compiled."""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numba

# A product and a sum may be fused, but nothing is reordered, and infinities keep their meaning.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "nogil": True}


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a helper into its callers, so that their loops can be vectorised."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return numba.njit(function, **options)


def cached(function: Callable[..., Any]) -> Any:
    """Compile at the first call, and keep the result beside the source or in the user's cache.

    Numba renews the result only when the function's own file changes, as every file does in an
    upgrade. After editing a helper in another file, touch its callers' files too.
    """
    try:
        return numba.njit(function, cache=True, **_OPTIONS)
    except RuntimeError:  # no folder can be written: each process compiles for itself
        return numba.njit(function, **_OPTIONS)


@cache
def uncached(function: Any) -> Any:
    """Return a cached function compiled anew, and its helpers too, with no use of the disk."""
    namespace = dict(function.py_func.__globals__)
    for name, helper in function.py_func.__globals__.items():
        if getattr(getattr(helper, "stats", None), "cache_path", None):
            own = helper.py_func
            copy = FunctionType(own.__code__, namespace, name, own.__defaults__)
            namespace[name] = numba.njit(copy, **_OPTIONS)
    return namespace[function.py_func.__name__]
