"""The Processing plugin. It runs in QGIS's own Python, which may be 3.9, and never imports geowind."""

from typing import Any

from qgis.core import QgsApplication

from .offer import offer_if_missing
from .provider import Provider


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface

    def initProcessing(self) -> None:
        self._provider = Provider()
        QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        offer_if_missing(self._iface.messageBar())

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self._provider)


def classFactory(iface: Any) -> Plugin:
    return Plugin(iface)
