"""How kernels are compiled. Import this late, since numba takes a while to load."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
import xxhash
from numpy.typing import NDArray

# Not the whole of fastmath, which assumes that there is no NaN.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
    "no_cfunc_wrapper": True,
}


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Cached beside the source, or else in the user's cache folder, or else not at all.

    It releases the GIL, so that threads can share the rows. numba's own pool would abort the
    process when two jobs used it at once, or after a fork.
    """
    # numba would not notice a change in what a kernel imports. Its cache is filed by this name.
    function.__qualname__ += f"_{_fingerprint(function)}"
    try:
        kernel: Callable[..., Any] = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:
        kernel = numba.njit(nogil=True, **_OPTIONS)(function)
    return kernel


def _fingerprint(function: Callable[..., Any]) -> str:
    """Of the numbers that its module holds, and of the source that it imports from this package."""
    digest, homes = xxhash.xxh3_64(), set()
    for name, value in function.__globals__.items():
        if isinstance(value, int | float):
            digest.update(f"{name}={value}".encode())
        elif str(home := getattr(value, "__module__", "")).startswith(f"{__package__}."):
            homes.add(sys.modules[home].__file__)
    for path in sorted(filter(None, homes)):
        digest.update(Path(path).read_bytes())
    return digest.hexdigest()[:8]


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A part of a kernel, which costs no call and which Python cannot call."""
    hidden: dict[str, Any] = {"no_cpython_wrapper": True}
    part: Callable[..., Any] = numba.njit(forceinline=True, **hidden, **_OPTIONS)(function)
    return part


def usual(array: NDArray[Any]) -> NDArray[Any]:
    """Contiguous, aligned and writable. For each other kind of array, a kernel is compiled anew."""
    return np.require(array, requirements=["C", "A", "W", "E"])
