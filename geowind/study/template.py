"""The commented study file of `geowind init`."""

import shutil
from functools import partial
from pathlib import Path

from geowind.errors import InputError
from geowind.report.files import write_all


def write_template(folder: Path) -> Path:
    study = folder / "study.toml"
    if study.exists():
        raise InputError(f"{study} exists, and is left as it is. Name another folder.")
    write_all(folder, {study.name: partial(shutil.copyfile, Path(__file__).with_name("template.toml"))})
    return study
