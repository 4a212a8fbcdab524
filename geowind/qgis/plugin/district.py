"""The study that `geowind fetch` wrote, as the ground on which the picked layers are laid."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsProcessingException

from .study_text import toml_value
from .words import say


class FetchedDistrict(NamedTuple):
    study: Path
    text: str
    """As `geowind fetch` wrote it, so its form is known."""

    @classmethod
    def read(cls, folder: Path) -> FetchedDistrict:
        """The first study of the folder that still has the checksum in its first line."""
        for study in sorted(folder.glob("study*.toml"), key=lambda path: (len(path.name), path.name)):
            seal, _, text = study.read_text(encoding="utf-8", errors="replace").partition("\n")
            if seal.endswith(f"Checksum: {hashlib.sha256(text.encode()).hexdigest()[:12]}"):
                return cls(study, text)
        raise QgsProcessingException(
            say(
                '{folder} holds no study as it was fetched. Run "Fetch a district" with this folder: '
                "it downloads only what is missing, and leaves your own study alone.",
                folder=folder,
            )
        )

    @property
    def name(self) -> str:
        return json.loads(re.findall(r"(?m)^name = (.*)", self.text)[0])

    def has(self, section: str) -> bool:
        return f"\n[{section}]\n" in self.text

    def sections(self, but: Collection[str]) -> list[str]:
        """Each without its comments, and with paths that hold from any folder."""
        root = toml_value(self.study.parent.as_posix()).removesuffix('"')
        text = re.sub(r"(?m)^#.*\n", "", self.text)
        text = re.sub(r'"(?=data/)', lambda _: f"{root}/", text)
        _, *sections = re.split(r"(?m)^(?=\[)", text)
        replaced = tuple(f"[{name}]" for name in but)
        return [section.strip() for section in sections if not section.startswith(replaced)]
