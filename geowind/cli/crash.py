"""An error that geowind did not foresee: a short message for the user, and a log file for whoever mends it."""

import os
import platform
import re
import shlex
import tempfile
import traceback
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata

import geowind

_HIDDEN = "***"
_SECRET_NAME = r"(?:key|token|secret|pass(?:word|wd|phrase)?|pwd)"
# In each pattern, what follows the first group is a secret.
_SECRETS = (
    r"(://)[^\s/]*(?=@)",  # the login in an address
    r"(://[^\s?]*\?)[^\s'\"]+",  # its query
    rf"({_SECRET_NAME}=|password\s*=\s*|{_SECRET_NAME}['\"]:\s*)(?:'[^']*'|\"[^\"]*\"|[^\s'\"]+)",
    r"(\b(?:Bearer|Basic) )[\w.~+/=-]{8,}",
)
_SHORTEST_SECRET = 4  # hiding a shorter value would garble the log


def report_crash(error: Exception, arguments: Sequence[str]) -> str:
    """Write the log, and return what to tell the user. If no file can be written, the message holds the log."""
    command = shlex.join(["geowind", *map(without_secrets, arguments)])
    trace = without_secrets("".join(traceback.format_exception(error)))
    log = "\n".join([f"Command: {command}", "", trace, *_versions(), ""])
    message = f"geowind stopped at an error that it did not foresee ({type(error).__name__})."
    try:
        descriptor, path = tempfile.mkstemp(".log", "geowind-error-")  # only its owner can read it
        with os.fdopen(descriptor, "w", encoding="utf-8", errors="replace") as file:
            file.write(log)
    except OSError:
        return f"{message} No log file could be written, so please report this text:\n{log}"
    return f"{message}\nThe details are in {path}. Please send that file with your report."


def without_secrets(text: str) -> str:
    """Hide passwords and keys: those in addresses and assignments, and those that the environment holds.

    >>> without_secrets("https://me:one@example.org/wind?apikey=two and password=three")
    'https://***@example.org/wind?*** and password=***'
    """
    values = [value for name, value in os.environ.items() if re.search(r"(KEY|TOKEN|SECRET|PASSWORD)$", name.upper())]
    for value in sorted(values, key=len, reverse=True):
        if len(value) >= _SHORTEST_SECRET:
            text = text.replace(value, _HIDDEN)
    for pattern in _SECRETS:
        text = re.sub(pattern, rf"\g<1>{_HIDDEN}", text, flags=re.IGNORECASE)
    return text


def _versions() -> list[str]:
    lines = [f"geowind {geowind.__version__}", f"Python {platform.python_version()} on {platform.platform()}"]
    with suppress(Exception):  # a damaged installation may be the very fault
        lines += sorted({f"{package.name} {package.version}" for package in metadata.distributions()}, key=str.lower)
    return lines
