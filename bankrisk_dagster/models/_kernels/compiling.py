"""How kernels are compiled: cached on disk, free of the GIL, and with IEEE arithmetic.

A thread may have to sleep for the GIL after each kernel, and after each NumPy call on a long array. So what is done
for every firm and date takes a few large kernels, with little Python between them.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import njit

_PACKAGE = __name__.partition(".")[0]


def kernel(function: Callable[..., Any]) -> Any:
    # Numba's cache watches only a kernel's own file. Its name keys the cache too, so the name is made to
    # change with the files whose kernels are compiled into it.
    function.__qualname__ += "_" + _imported_code(function.__module__)
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # Numba found no folder that it may write to
        return njit(**options)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A part of one kernel. Compiled on its own, it would have all that it calls compiled once more."""
    return njit(inline="always", error_model="numpy")(function)


@cache
def _imported_code(module: str) -> str:
    origins = {str(getattr(value, "__module__", "")) for value in vars(sys.modules[module]).values()}
    imported = sorted(name for name in origins - {module} if name.startswith(_PACKAGE))
    text = "".join(inspect.getsource(sys.modules[name]) + _imported_code(name) for name in imported)
    return hashlib.sha256(text.encode()).hexdigest()[:8]
