"""One call of geowind, with its progress, warnings and errors passed on to Processing."""

from __future__ import annotations

import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from .program import end, remedy, start
from .words import say

_SCRATCH = ".geowind-*"  # where geowind writes its files before it moves them into place


class PluginJob:
    def __init__(self, stages: Sequence[str], feedback: QgsProcessingFeedback) -> None:
        self._stages = stages
        self._feedback = feedback
        self._stage = ""
        self._remarks: list[str] = []
        self.aliases: dict[str, str] = {}
        """Words to replace in geowind's messages, such as a temporary file by the name of its layer."""

    def run(self, command: list[str], folder: Path) -> None:
        """Returns only if geowind has written all its results into the folder."""
        self.stop_if_cancelled()
        earlier = set(folder.glob(_SCRATCH))
        with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as summary:
            child = start([*command, "--out", str(folder)], summary)
            try:
                self._follow(child)
            finally:
                for scratch in set(folder.glob(_SCRATCH)) - earlier:
                    _tidy(scratch, folder)
            if child.returncode:
                raise QgsProcessingException(self._failure(child.returncode))
            summary.seek(0)
            self._feedback.pushConsoleInfo("\n".join([*self._remarks, self._reworded(summary.read())]))
        self._feedback.setProgress(100)

    def stop_if_cancelled(self) -> None:
        if self._feedback.isCanceled():
            raise QgsProcessingException(say("Cancelled."))

    def _follow(self, child: subprocess.Popen[str]) -> None:
        """Relay its log until it ends. A thread reads it, so that a cancel is noticed while geowind is silent."""
        lines: SimpleQueue[str] = SimpleQueue()
        reader = Thread(target=_read, args=(child.stderr or child.stdout, lines), daemon=True)
        reader.start()
        try:
            while reader.is_alive() or not lines.empty():
                self.stop_if_cancelled()
                with suppress(Empty):
                    self._relay(self._reworded(lines.get(timeout=0.1)))
        except BaseException:
            end(child)
            reader.join(timeout=5)  # the log closes only when the last of its processes is gone
            raise
        child.wait()

    def _reworded(self, text: str) -> str:
        for words, alias in self.aliases.items():
            text = text.replace(words, alias)
        return text

    def _relay(self, line: str) -> None:
        if progress := re.fullmatch(r"Progress: (\d+) (.+)", line):
            self._advance(progress[2], int(progress[1]))
        elif line.startswith(("Warning: ", "Note: ")):
            lead, _, notice = line.partition(": ")
            self._feedback.pushWarning(f"{say(lead)}: {notice}")
        elif line:
            self._remarks.append(line)

    def _advance(self, stage: str, percent: int) -> None:
        """Each expected stage has an equal part of the bar. Stages may be skipped or come again; it never goes back."""
        if stage != self._stage:
            self._stage = stage
            self._feedback.setProgressText(say(stage))
        if stage in self._stages:
            overall = (100 * self._stages.index(stage) + percent) / (len(self._stages) + 1)
            self._feedback.setProgress(max(overall, self._feedback.progress()))

    def _failure(self, code: int) -> str:
        log = "\n".join(self._remarks)
        if error := re.search(r"^Error: (.*)", log, re.MULTILINE | re.DOTALL):
            return error[1]
        if re.search(r"No module named '?geowind'?$", log, re.MULTILINE):
            return say("geowind is not installed in the Python that was called. {remedy}", remedy=remedy())
        if not log:
            return say(
                "geowind stopped without a message (exit code {code}). It may have run out of memory.", code=code
            )
        return say("geowind stopped unexpectedly (exit code {code}): {reason}", code=code, reason=self._remarks[-1])


class TalkativeJob(PluginJob):
    """A long download, of which each line is shown as it comes."""

    def call(self, command: list[str]) -> None:
        self.stop_if_cancelled()
        child = start(command, None)
        self._follow(child)
        if child.returncode:
            raise QgsProcessingException(self._failure(child.returncode))

    def _relay(self, line: str) -> None:
        if progress := re.fullmatch(r"(\w+): (?:(\d+) %|done\.)", line):
            self._advance(progress[1], int(progress[2] or 100))
        if line:
            self._remarks.append(line)
            self._feedback.pushConsoleInfo(line)


def _read(log: IO[str], lines: SimpleQueue[str]) -> None:
    with log:
        for line in log:
            lines.put(line.rstrip())


def _tidy(scratch: Path, folder: Path) -> None:
    """Clear up after a geowind that was ended while it wrote, so that old and new results never mix.

    It sets the first old file aside only when all new ones are complete, so a swap that has begun can be finished.
    """
    if any(scratch.glob("*.old")):
        for file in list(scratch.iterdir()):
            if file.suffix != ".old":
                file.replace(folder / file.name)
    shutil.rmtree(scratch, ignore_errors=True)
