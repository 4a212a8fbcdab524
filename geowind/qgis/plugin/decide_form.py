"""The fields of the dialog "Decide from the project's layers"."""

import datetime

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
)

from . import form
from .words import language, say, translatable

_SLOTS_IN_SIGHT = 2
_PRICE_PATHS = {"low": translatable("low"), "central": translatable("central"), "high": translatable("high")}
_LANGUAGES = {"en": "English", "de": "Deutsch"}


def decide_form() -> form.Fields:
    yield from _layers()
    yield from _figures()
    yield from form.slots(form.SLOTS[:_SLOTS_IN_SIGHT])
    yield from form.advanced(_seldom_needed())
    yield from form.advanced(form.slots(form.SLOTS[_SLOTS_IN_SIGHT:]))


def _layers() -> form.Fields:
    yield form.folder("DISTRICT", say("Folder of a fetched district"))
    yield form.layer("TURBINES", say("Turbines"), form.POINTS)
    yield QgsProcessingParameterFile("WIND", say("Hourly wind: ERA5, MERRA-2 or a table"), optional=True)
    yield QgsProcessingParameterRasterLayer("ATLAS", say("Wind atlas: mean speed, m/s"), optional=True)
    yield form.figure("ATLAS_HEIGHT", say("Height of the wind atlas, m"), 5, 500)
    yield QgsProcessingParameterBoolean("ATLAS_IS_GWA4", say("The atlas is Global Wind Atlas 4: correct it"), False)
    yield form.region()
    yield form.layer("WIND_AREAS", say("Wind areas"), form.POLYGONS)
    yield form.column("WIND_AREA_FIELD", say("Field that names the wind areas"), "WIND_AREAS")
    yield form.layer("SETTLEMENTS", say("Settlements"), form.ANY_SHAPE)
    yield form.layer("HOMES", say("Single homes"), form.ANY_SHAPE)


def _figures() -> form.Fields:
    yield form.year(datetime.date.today().year + 1)
    yield form.words("SETTLEMENT_DISTANCE", say("Distance to settlements, m"))
    yield form.words("HOME_DISTANCE", say("Distance to single homes, m"))
    yield form.figure("AWARD", say("Award, EUR/MWh (6 ct/kWh are 60)"), 20, 200)
    yield form.OneOf("PRICES", say("Path of market prices"), _PRICE_PATHS, "central")
    yield form.OneOf("LANGUAGE", say("Language of the results"), _LANGUAGES, language())


def _seldom_needed() -> form.Fields:
    yield form.words("TITLE", say("Title of the results"))
    yield form.rule_set()
    yield form.rule_file()
    yield form.figure("MAX_TIP_HEIGHT", say("Greatest tip height of new turbines, m"), 20, 1000)
    yield form.layer("MUNICIPALITIES", say("Municipalities"), form.POLYGONS)
    yield form.column("MUNICIPALITY_FIELD", say("Field that names the municipalities"), "MUNICIPALITIES")
    yield from form.turbine_columns()
    yield form.folder("WIND_FOLDER", say("Folder of hourly wind, in place of one file"))
    yield QgsProcessingParameterNumber("DRAWS", say("Monte Carlo draws"), optional=True, minValue=20, maxValue=20_000)
    yield QgsProcessingParameterBoolean("SLIDER", say("Work out the map's slider of distances"), True)
