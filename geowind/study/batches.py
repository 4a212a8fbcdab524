"""Working through sites in batches that fit the processor's cache, on all cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from geowind.study.progress import Progress

Result = TypeVar("Result")
SERIES_PER_BATCH = 6000


def in_batches(work: Callable[[slice], Result], sites: int, draws: int, stage: str, progress: Progress) -> list[Result]:
    """Threads suffice, as NumPy and numba release the interpreter's lock while they compute."""
    size = max(SERIES_PER_BATCH // draws, 1)
    batches, results = [slice(start, start + size) for start in range(0, sites, size)], []
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        for result in pool.map(work, batches):
            results.append(result)
            progress(stage, len(results) / len(batches))
    return results
