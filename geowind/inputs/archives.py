"""Zip archives. A member's name never decides where it is written."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path, PurePosixPath
from threading import Lock

from geowind.errors import InputError
from geowind.inputs import limits
from geowind.inputs.files import require

_UNPACKING = Lock()


def is_archive(path: Path) -> bool:
    """By content, whatever its name."""
    return leading_bytes(path).startswith((b"PK\x03\x04", b"PK\x05\x06"))


def leading_bytes(path: Path) -> bytes:
    try:
        if require(path).is_dir():
            return b""
        with path.open("rb") as file:
            return file.read(16)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Give a file that you can open.") from None


@contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            limits.within(len(archive.infolist()), limits.ARCHIVE_MEMBERS, "members", path)
            for member in archive.infolist():
                if member.file_size > limits.SMALL_BYTES:
                    ratio = member.file_size / max(member.compress_size, 1)
                    limits.within(ratio, limits.PACKING_RATIO, "bytes for each packed one", path)
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is a damaged or locked zip archive ({error}). Download or unpack it anew.") from None


def members(path: Path) -> list[str]:
    """Its files, without those that a Mac adds."""
    with opened(path) as archive:
        names = [member.filename for member in archive.infolist() if not member.is_dir()]
    return sorted(name for name in names if not name.startswith("__MACOSX") and not file_name(name).startswith("."))


def file_name(member: str) -> str:
    return PurePosixPath(member.replace("\\", "/").replace(":", "_")).name


def unpacked(path: Path, member: str) -> Path:
    """A member as a temporary file, beside those that differ only in their ending, as a shapefile's parts do."""
    with _UNPACKING:
        return _unpacked(path.absolute(), member, path.stat().st_mtime_ns, path.stat().st_ctime_ns)


def scratch_folder() -> Path:
    """A new folder that goes when the program ends."""
    return Path(tempfile.mkdtemp(dir=_scratch().name))


@cache
def _scratch() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="geowind-", ignore_cleanup_errors=True)


@cache
def _unpacked(path: Path, member: str, *_state: int) -> Path:
    stem = member.rpartition(".")[0]
    names = [name for name in members(path) if name == member or (stem and name.rpartition(".")[0] == stem)]
    with opened(path) as archive:
        limits.within(sum(archive.getinfo(name).file_size for name in names), limits.UNPACKED_BYTES, "bytes", path)
        try:
            folder = scratch_folder()
            for name in names:
                with archive.open(name) as packed, (folder / file_name(name)).open("wb") as file:
                    shutil.copyfileobj(packed, file)
        except OSError as error:
            raise InputError(f"{path} cannot be unpacked: {error.strerror}. Free some temporary space.") from None
    return folder / file_name(member)


@contextmanager
def naming(path: Path, member: Path) -> Iterator[None]:
    """Errors name the archive, not the temporary file."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error).replace(str(member), f"{path} ({member.name})")) from None
