"""Working through sites in batches that fit the processor's cache, on all cores."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from geowind.study.progress import Progress
from geowind.units import WORKERS

Result = TypeVar("Result")
SERIES_PER_BATCH = 6000


def in_batches(work: Callable[[slice], Result], sites: int, draws: int, stage: str, progress: Progress) -> list[Result]:
    size = max(SERIES_PER_BATCH // draws, 1)
    batches, results = [slice(start, start + size) for start in range(0, sites, size)], []
    with ThreadPoolExecutor(WORKERS) as pool:
        for result in pool.map(work, batches):
            results.append(result)
            progress(stage, len(results) / len(batches))
    return results
