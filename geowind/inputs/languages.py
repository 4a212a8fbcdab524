"""The gettext catalogues: `layers/languages/CODE.po`, and a `CODE.po` in any model's folder and in the plugin's."""

import gettext
import io
from functools import cache
from pathlib import Path

from geowind.inputs.files import LAYERS, PACKAGE
from geowind.language import ENGLISH, Language


def catalogue_files(code: str) -> list[Path]:
    own = [*sorted(PACKAGE.glob(f"models/*/{code}.po")), *PACKAGE.glob(f"qgis/{code}.po")]
    return [LAYERS / "languages" / f"{code}.po", *own]


@cache
def read_language(code: str) -> Language:
    if code == ENGLISH.code:
        return ENGLISH
    from babel import numbers  # only a translation needs Babel

    first, *others = map(_compiled, catalogue_files(code))
    for other in others:
        first.add_fallback(other)
    marks = numbers.get_decimal_symbol(code) + numbers.get_group_symbol(code)
    return Language(code, first, str.maketrans(".,", marks))


def _compiled(path: Path) -> gettext.GNUTranslations:
    """Compiled in memory, so that an edited catalogue holds at once."""
    from babel.messages import mofile, pofile

    compiled = io.BytesIO()
    with path.open("rb") as file:
        mofile.write_mo(compiled, pofile.read_po(file))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)
