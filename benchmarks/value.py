"""20,000 draws of a 20-year project with all key figures, inside the process. The target is 0.5 s."""

import logging
import statistics
import timeit

import geowind
from geowind.inputs.files import PACKAGE

logging.disable()
first, *seconds = timeit.repeat(lambda: geowind.value(PACKAGE / "examples/german-farm.toml"), number=1, repeat=10)
print(f"median {statistics.median(seconds):.2f} s, best {min(seconds):.2f} s; with imports {first:.1f} s")
