"""The folder that is fetched into. A source's files appear in it all at once, with a receipt, when they are whole."""

import datetime
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from geowind.errors import InputError
from geowind.fetch.download import write_text
from geowind.fetch.plan import Credit
from geowind.inputs.credits import RECEIPT

Record = TypeVar("Record", bound=BaseModel)


class Order(BaseModel):
    """What the folder was last asked to hold."""

    region_key: str
    region_name: str
    wind: str
    years: str


class Receipt(BaseModel):
    credit: Credit
    files: list[str]
    date: datetime.date
    edition: str
    """What else than the region decided the content."""


@dataclass(frozen=True)
class Folder:
    path: Path

    @property
    def data(self) -> Path:
        return self.path / "data"

    def order(self) -> Order | None:
        return _read(Order, self.data / "order.json")

    def note(self, order: Order) -> None:
        self.data.mkdir(parents=True, exist_ok=True)
        write_text(self.data / "order.json", order.model_dump_json(indent=2))

    def receipt(self, source: str) -> Receipt | None:
        """None if the source has yet to be fetched."""
        home = self.data / source
        if not any(home.glob("*")):
            return None
        receipt = _read(Receipt, home / RECEIPT)
        if receipt is None:
            raise InputError(f"{home} holds files that were not fetched. Move them away, or fetch into another folder.")
        if lost := [name for name in receipt.files if not (home / name).exists()]:
            raise InputError(f"{home / lost[0]} is gone. Delete the folder {home} to fetch it again.")
        return receipt

    def scratch(self, name: str) -> Path:
        (path := self.data / ".unfinished" / name).mkdir(parents=True, exist_ok=True)
        return path

    def keep(self, source: str, scratch: Path, files: list[Path], credit: Credit, edition: str) -> None:
        receipt = Receipt(
            credit=credit, files=[file.name for file in files], date=datetime.date.today(), edition=edition
        )
        for leftover in set(scratch.iterdir()) - set(files):
            leftover.unlink()
        write_text(scratch / RECEIPT, receipt.model_dump_json(indent=2))
        if (home := self.data / source).exists():
            home.rmdir()
        scratch.replace(home)
        for abandoned in scratch.parent.glob(f"{source} *"):
            shutil.rmtree(abandoned, ignore_errors=True)


def _read(model: type[Record], path: Path) -> Record | None:
    try:
        return model.model_validate_json(path.read_bytes()) if path.exists() else None
    except ValidationError:
        raise InputError(f"{path} is damaged, so it is unknown what lies beside it. Fetch into a new folder.") from None
