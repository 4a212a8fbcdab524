"""Where geowind is missing, a bar above the map offers to install it."""

from typing import Any

import processing
from qgis.core import Qgis
from qgis.PyQt.QtWidgets import QPushButton

from .program import is_missing
from .words import say


def offer_if_missing(bar: Any) -> None:
    """The button opens the algorithm's dialog, which says what will be downloaded. Nothing is installed unasked."""
    if not is_missing():
        return
    message = bar.createMessage("geowind", say("The plugin needs the geowind program, and can install it for you."))
    button = QPushButton(say("Install geowind"), message)

    def accept() -> None:
        bar.popWidget(message)
        processing.execAlgorithmDialog("geowind:install")

    button.clicked.connect(accept)
    message.layout().addWidget(button)
    bar.pushWidget(message, Qgis.MessageLevel.Info, 0)
