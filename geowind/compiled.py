"""How the few loops that a profile calls for are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Loop = TypeVar("Loop", bound=Callable[..., Any])

# The loops allocate nothing, so they can do without reference counts, which would take most of their time.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def compiled(loop: Loop, **options: Any) -> Loop:
    """Compiled on first use, and kept on disk. Threads can run it side by side."""
    return numba.njit(cache=True, **_OPTIONS, **options)(loop)


def inlined(part: Loop, **options: Any) -> Loop:
    """A part of a compiled loop. Python cannot call it."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS, **options)(part)  # type: ignore[call-overload]
