"""Where compiled code is kept. Numba alone would miss a change to a callee or a constant in another file."""

import hashlib
import os
import sys
import tempfile
from functools import cache
from pathlib import Path

import llvmlite.binding as llvm
import numba
import numpy as np
from numba.core.registry import cpu_target

COMPLETE = "complete"  # The file that marks a folder which holds the whole solver.
_PACKAGE = Path(__file__).parents[2]


def sources() -> list[Path]:
    """Every file that compiled code could take a function or a constant from."""
    return sorted(path for folder in ("solver", "domain/score") for path in (_PACKAGE / folder).rglob("*.py"))


def cache_key() -> str:
    """Changes with the sources, the compiler, its settings and the processor, but not with their place."""
    versions = sys.version, numba.__version__, np.__version__, llvm.llvm_version_info
    processor = cpu_target.target_context.codegen().magic_tuple()  # This one, or NUMBA_CPU_NAME.
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    digest = hashlib.sha256(ascii((versions, processor, settings)).encode())
    for path in sources():
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:16]


def subfolder_of(source: str) -> str:
    """Where a file's compiled functions are kept. It is the same for every install of the package."""
    folder = Path(source).absolute().parent
    if folder.is_relative_to(_PACKAGE):
        return ".".join(folder.relative_to(_PACKAGE).parts)
    return hashlib.sha256(bytes(folder)).hexdigest()[:16]


@cache
def cache_folder() -> Path | None:
    key = cache_key()
    for root in _cache_roots():
        folder = root / key
        try:
            if not (folder / COMPLETE).exists():  # A complete one may be read-only.
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_roots() -> list[Path]:
    """No shared temporary folder is among them: the cache holds code that will be run."""
    chosen = os.environ.get("PASSPLAN_CACHE_DIR")
    users = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    return [Path(root) for root in (chosen, f"{users}/passplan") if root]
