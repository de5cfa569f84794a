"""Numba's options, and a compiled-code cache that is safe on a shared file system.

Numba's own cache races between processes, and misses edits to a kernel's helpers in other files.
Here a cache folder is named after everything that the machine code depends on. It is filled in
private, published by one rename, and never written again.
"""

import hashlib
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding

from fptsweep.sources import PACKAGE, reached_from

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath: a particle's bits must not depend on whether a vector lane or a scalar computed it.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Helpers allocate nothing, and so need not count references, which threads would contend for.
_HELPER_OPTIONS: dict[str, Any] = _OPTIONS | {"_nrt": False}
_compiling = threading.Lock()


class _Helper:
    """A compiled function that kernels call. Python can call it too.

    Its entry from Python is compiled only if it is used, which saves a quarter of a kernel's
    compilation.
    """

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        options |= _HELPER_OPTIONS
        update_wrapper(self, function)
        self.py_func = function  # this is Numba's name for the function as it was written
        self._from_python = numba.njit(**options)(function)
        options["no_cpython_wrapper"] = True
        self._from_kernels = numba.njit(**options)(function)
        self._numba_type_ = numba.typeof(self._from_kernels)  # Numba looks for this attribute

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self._from_python(*arguments, **named)


def inline(function: Function) -> Function:
    """Compile a helper that is merged into its callers, so that their loops can be vectorised."""
    return cast(Function, _Helper(function, forceinline=True))


def helper(function: Function) -> Function:
    """Compile a helper that kernels call as a function of its own."""
    return cast(Function, _Helper(function))


class Kernel:
    """A compiled entry point with one signature, built or loaded on its first call."""

    def __init__(self, function: Callable[..., Any], signature: str) -> None:
        self.function, self.signature = function, signature
        self._compiled: Callable[..., Any] | None = None
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        if self._compiled is None:
            with _compiling:
                self._compiled = self._compiled or self._load()
        return self._compiled(*arguments)

    def compile(self, folder: Path | None = None) -> Any:
        """Compile the kernel. With a folder, Numba loads it from there, or else saves it there."""
        before = numba.config.CACHE_DIR  # type: ignore[attr-defined]
        numba.config.CACHE_DIR = str(folder or before)  # type: ignore[attr-defined]
        try:
            return numba.njit(self.signature, cache=bool(folder), **_OPTIONS)(self.function)
        finally:
            numba.config.CACHE_DIR = before  # type: ignore[attr-defined]

    def _load(self) -> Any:
        name = f"{self.function.__name__}-{_fingerprint(self.function.__module__)}"
        for folder in (root / name for root in _cache_roots()):
            try:
                return self._copy_of(folder) if folder.is_dir() else self._publish(folder)
            except Exception:  # a damaged or unwritable cache only costs a compilation
                continue
        return self.compile()

    def _copy_of(self, folder: Path) -> Any:
        """Load the kernel from a private copy of its cache folder.

        Given a read-only folder, Numba would fall back on its own cache, which can be stale.
        """
        with tempfile.TemporaryDirectory() as private:
            for source in folder.glob("*/*"):
                target = Path(private, source.relative_to(folder))
                target.parent.mkdir(exist_ok=True)
                shutil.copyfile(source, target)
            return self.compile(Path(private))

    def _publish(self, folder: Path) -> Any:
        folder.parent.mkdir(parents=True, exist_ok=True)
        private = Path(tempfile.mkdtemp(prefix=".building-", dir=folder.parent))
        try:
            compiled = self.compile(private)
            private.chmod(0o755)
            with suppress(OSError):  # another process got there first
                private.rename(folder)
            return compiled
        finally:
            shutil.rmtree(private, ignore_errors=True)


def kernel(signature: str) -> Callable[[Callable[..., Any]], Kernel]:
    """Make a function a `Kernel` with this Numba signature."""
    return lambda function: Kernel(function, signature)


def _cache_roots() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen) / "fptsweep"]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return [PACKAGE / "__pycache__" / "kernels", Path(home) / "fptsweep"]


@cache
def _fingerprint(module: str) -> str:
    digest = hashlib.sha256()
    processor = binding.get_host_cpu_name() + binding.get_host_cpu_features().flatten()
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_CPU"))
    digest.update(repr((sys.version, numba.__version__, processor, settings)).encode())
    for path in sorted(_sources(module)):
        # Numba would rewrite its index after a change of path or time stamp alone.
        digest.update(f"{path}{path.stat().st_mtime_ns}".encode() + path.read_bytes())
    return digest.hexdigest()[:20]


def _sources(module: str) -> set[Path]:
    """The module's file, and those from which it can take compiled code or constants."""

    def counts(path: Path) -> bool:  # a kernel gets its model as numbers
        return not path.is_relative_to(PACKAGE / "model")

    path = PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")
    return set(filter(counts, reached_from([path], counts))) if path.is_file() else set()
