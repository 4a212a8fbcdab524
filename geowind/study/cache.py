"""Results of slow stages, kept under a hash of all that they read."""

import os
import tempfile
import zipfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import platformdirs
import pyproj
import shapely
import xxhash

from geowind.inputs.files import PACKAGE

Arrays = dict[str, np.ndarray]
MAX_BYTES = 2 * 1024**3


def cached(stage: str, inputs: Iterable[object], compute: Callable[[], Arrays]) -> Arrays:
    """Look a stage up, or compute and keep it. The cache is only a help: its failures are not the run's."""
    folder = Path(os.environ.get("GEOWIND_CACHE") or platformdirs.user_cache_dir("geowind"))
    entry = folder / f"geowind-{stage}-{digest([_code_version(), *inputs])}.npz"
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), entry.open("rb") as file, np.load(file) as kept:
        return dict(kept)
    arrays = compute()
    with suppress(OSError):
        _store(entry, arrays)
    return arrays


def _store(entry: Path, arrays: Arrays) -> None:
    entry.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=entry.parent) as scratch:
        np.savez(Path(scratch, entry.name), **arrays)  # type: ignore[arg-type]
        Path(scratch, entry.name).replace(entry)
    kept_bytes = 0
    for other in sorted(entry.parent.glob("geowind-*.npz"), key=lambda path: -path.stat().st_mtime):
        kept_bytes += other.stat().st_size
        if kept_bytes > MAX_BYTES and other != entry:
            other.unlink()


def digest(parts: Iterable[object]) -> str:
    whole = xxhash.xxh3_128()
    for part in parts:
        array = np.ascontiguousarray(part) if isinstance(part, np.ndarray) else None
        whole.update(xxhash.xxh3_128_digest(repr(part if array is None else (array.shape, array.dtype)).encode()))
        whole.update(b"" if array is None else array.ravel().data)
    return whole.hexdigest()


@cache
def _code_version() -> bytes:
    """Changes with any line of the package, and with the libraries that measure."""
    code = xxhash.xxh3_128(f"{shapely.geos_version} {pyproj.proj_version_str} {np.__version__}".encode())
    for path in sorted(PACKAGE.rglob("*.py")):
        code.update(path.read_bytes())
    return code.digest()
