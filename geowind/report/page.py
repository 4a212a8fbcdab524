"""`report.html`: the one page on which every command shows its charts and tables. It needs no network."""

import base64
import io
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2
import pandas as pd

from geowind.language import ENGLISH, Language

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ASSETS = Path(__file__).parent / "assets"


@dataclass(frozen=True)
class Part:
    title: str
    text: str = ""
    chart: "Figure | None" = None
    table: pd.DataFrame | None = None
    """With its cells already worded."""
    headline: bool = False
    """Whether the terminal shows the table too."""

    @property
    def picture(self) -> str:
        drawing = io.BytesIO()
        if self.chart:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing from")  # it is drawn as a box
                self.chart.savefig(drawing, format="svg", metadata={"Date": None})
        return "data:image/svg+xml;base64," + base64.b64encode(drawing.getvalue()).decode()


@dataclass(frozen=True)
class Page:
    title: str
    lead: str
    facts: Sequence[tuple[str, str]]
    warnings: Sequence[str]
    parts: Sequence[Part]
    say: Language = ENGLISH
    """The language that its texts are in. The page's own words follow it."""

    def write(self, path: Path) -> None:
        page = template("report.html.j2").render(page=self, say=self.say, style=asset("report.css"))
        path.write_text(page, encoding="utf-8")


def worded(table: pd.DataFrame, columns: Mapping[str, Sequence[str]], say: Language = ENGLISH) -> pd.DataFrame:
    """Some columns as a report shows them: each with its header, or with its header and format.

    Headers come translated. Numbers get the marks of the language, and a `Wording` its words.

    >>> worded(pd.DataFrame({"a": [0.5, None]}), {"a": ("Share", "{:.0%}")})["Share"].tolist()
    ['50%', '']
    """
    styled = {name: (given, "{}") if isinstance(given, str) else given for name, given in columns.items()}
    return pd.DataFrame(
        {
            header: ["" if pd.isna(cell) else say.formatted(style, cell) for cell in table[name]]
            for name, (header, style) in styled.items()
        }
    )


@cache
def template(name: str, folder: Path = ASSETS) -> jinja2.Template:
    """A template in another folder can extend the shared ones."""
    loader = jinja2.FileSystemLoader([folder, ASSETS])
    return jinja2.Environment(loader=loader, autoescape=True).get_template(name)


def asset(name: str | Path) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")
