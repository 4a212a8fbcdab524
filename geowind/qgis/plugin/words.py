"""The plugin's words in the language in which QGIS runs. English is the source, as in geowind itself."""

from qgis.core import QgsApplication

from .installation import TRANSLATIONS


def language() -> str:
    """The code of QGIS's language if geowind speaks it, and else that of English."""
    code = QgsApplication.locale()[:2]
    return code if code in TRANSLATIONS else "en"


def say(message: str, /, **values: object) -> str:
    translated = TRANSLATIONS.get(language(), {}).get(message, message)
    return translated.format(**values) if values else translated


def translatable(message: str) -> str:
    """Marks a message that is said later."""
    return message


def in_any_language(message: str) -> set[str]:
    return {message, *(catalogue.get(message, message) for catalogue in TRANSLATIONS.values())}
