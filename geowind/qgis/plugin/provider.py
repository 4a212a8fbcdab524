"""geowind's entry in the Processing toolbox and in its settings."""

from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .decide import Decide
from .fetch import FetchDistrict
from .install import InstallProgram
from .program import SETTING
from .rules import CheckRules
from .studies import Incentives, RunStudy
from .words import say


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "geowind"

    def name(self) -> str:
        return "geowind"

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(Path(__file__).with_name("icon.svg"))

    def load(self) -> bool:
        label = say("geowind program (empty: find it automatically)")
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(Setting(self.name(), SETTING, label, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in (Decide, FetchDistrict, RunStudy, CheckRules, Incentives, InstallProgram):
            self.addAlgorithm(algorithm())
