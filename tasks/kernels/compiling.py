"""The decorators that compile a function with Numba, and the cache of the compiled code."""

import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import config as numba_config

Function = TypeVar("Function", bound=Callable[..., Any])

_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import", re.MULTILINE)
_KERNEL = re.compile(r"^@\w*kernel$", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls. It releases the interpreter's lock, so threads run it side by side."""
    return _compiled(function, cache=True)


def inner_kernel(function: Function) -> Function:
    """Compiles a function that only kernels call. It may not allocate arrays.

    That spares it counting references to every array that it is handed, which would take longer than its work.
    """
    return _for_any_integers(_compiled(function, _nrt=False, no_cpython_wrapper=True))


def small_kernel(function: Function) -> Function:
    """An inner kernel that is copied into its callers, since a call would cost more than it does."""
    return _for_any_integers(_compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=True))


def _for_any_integers(function: Function) -> Function:
    """Has it compiled once, for integers of 64 bits. Numba would compile it again for each width and each constant."""
    dispatcher: Any = function
    template_for = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)

    dispatcher.get_call_template = lambda kinds, keywords: template_for(tuple(map(widened, kinds)), keywords)
    return function


def _compiled(function: Function, **options: Any) -> Function:
    # Numba reads this setting once for each function, as it is decorated.
    config: Any = numba_config
    usual_folder = config.CACHE_DIR
    config.CACHE_DIR = str(cache_of(function))
    try:
        compile_it = cast(Any, numba.njit)(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
        return cast(Function, compile_it(function))
    finally:
        config.CACHE_DIR = usual_folder


def cache_of(function: Callable[..., Any]) -> Path:
    """A folder that holds for as long as the function's module and all that it imports stay as they are."""
    return _cache_folder() / _digest(Path(function.__code__.co_filename))


@functools.cache
def _cache_folder() -> Path:
    """Where compiled code is kept: in the installation, for all its users, or else in the user's own cache."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    chosen = os.environ.get("UMLAUF_CACHE")
    for folder in [Path(chosen)] if chosen else [Path(__file__).parent / "__pycache__", user_cache / "umlauf"]:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return Path(tempfile.mkdtemp(prefix="umlauf-"))


@functools.cache
def _digest(module: Path) -> str:
    """A hash of a module's source and of all that it imports from the project.

    Numba looks only at a kernel's own file, so it would go on using one that calls a changed kernel.
    """
    modules = {module}
    newest = {module}
    while newest:
        newest = set().union(*map(_imports, newest)) - modules
        modules |= newest
    # Tuning numbers reach a kernel as arguments, so trying others needs no compiling.
    hashes = sorted(_hash(known) for known in modules if known.name != "params.py")
    return hashlib.sha256(b"".join(hashes)).hexdigest()[:16]


@functools.cache
def _hash(module: Path) -> bytes:
    return hashlib.sha256(module.read_bytes()).digest()


@functools.cache
def _imports(module: Path) -> set[Path]:
    source = module.read_text("utf-8")
    found = set()
    for dots, name in _RELATIVE_IMPORT.findall(source):
        # Of the schemas, a kernel sees only the constants that its own module imports.
        in_schemas = name.startswith("schemas") or module.parent.name == "schemas"
        if in_schemas and not _KERNEL.search(source):
            continue
        imported = module.parents[len(dots) - 1].joinpath(*name.split("."))
        found.add(imported / "__init__.py" if imported.is_dir() else imported.with_suffix(".py"))
    return found
