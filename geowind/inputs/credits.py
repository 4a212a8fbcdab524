"""Whom to credit for the inputs that `geowind fetch` brought. It leaves a receipt beside each source's files."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from geowind.language import Language

RECEIPT = "receipt.json"


def credits_of(inputs: Iterable[Path], say: Language) -> list[str]:
    """A line for each source. An input may be a source's folder. One without a readable receipt gets no line."""
    lines = []
    for folder in dict.fromkeys(path if path.is_dir() else path.parent for path in inputs):
        with suppress(OSError, ValueError, LookupError, TypeError):
            receipt = json.loads((folder / RECEIPT).read_bytes())
            credit = {name: receipt["credit"][name] for name in ("title", "owner", "licence")}
            lines.append(
                say("{title}: {owner}. Licence: {licence}. Fetched on {date}.", **credit, date=receipt["date"])
            )
    return lines
