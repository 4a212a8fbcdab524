"""Runs in QGIS's Python, and does what a user would: one JSON request a line in, one answer a line out."""

import json
import os
import sys
from pathlib import Path
from unittest import mock

import qgis.utils
from qgis import core
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QEventLoop
from qgis.PyQt.QtWidgets import QPushButton

app = core.QgsApplication([], False)
app.initQgis()
VARIABLES = dict(os.environ)
project = core.QgsProject.instance()
# As in the desktop program, each new layer goes on top.
bridge = core.QgsLayerTreeRegistryBridge(project.layerTreeRoot(), project)


class Log(core.QgsProcessingFeedback):
    def __init__(self, cancel_at):
        super().__init__(False)
        self.cancel_at, self.stages, self.warnings, self.errors = cancel_at, [], [], []
        self.lines = []

    def setProgressText(self, text):
        self.stages.append(text)
        if text == self.cancel_at:
            self.cancel()

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushConsoleInfo(self, text):
        self.lines.append(text)

    def reportError(self, text, fatalError=False):
        self.errors.append(text)


def install(plugins):
    sys.path[:0] = qgis.utils.plugin_paths = [plugins, str(Path(app.pkgDataPath(), "python", "plugins"))]
    from processing.core.Processing import Processing

    Processing.initialize()
    qgis.utils.updateAvailablePlugins()
    return qgis.utils.loadPlugin("geowind_qgis") and qgis.utils.startProcessingPlugin("geowind_qgis")


def reset(program="", variables=None, built_by=None):
    """`variables` are those of the environment; `built_by` is the geowind that the plugin takes to have built it."""
    from geowind_qgis import installation
    from geowind_qgis import program as finder
    from processing.core.ProcessingConfig import ProcessingConfig

    project.removeAllMapLayers()
    ProcessingConfig.settings["GEOWIND_PROGRAM"].value = program
    finder.PROGRAM = built_by or installation.PROGRAM
    os.environ.clear()
    os.environ.update(VARIABLES | (variables or {}))
    speak("en_US")


def settings_folder():
    return app.qgisSettingsDirPath()


def speak(language):
    core.QgsSettings().setValue("locale/overrideFlag", True)
    core.QgsSettings().setValue("locale/userLocale", language)
    app.processingRegistry().providerById("geowind").refreshAlgorithms()


def form(algorithm, parameters=None):
    """What its dialog shows, and whether it would accept these entries."""
    chosen = app.processingRegistry().createAlgorithmById(f"geowind:{algorithm}")
    fields = chosen.parameterDefinitions()
    return {
        "title": chosen.displayName(),
        "labels": {field.name(): field.description() for field in fields},
        "defaults": {field.name(): field.defaultValue() for field in fields},
        "options": {field.name(): field.options() for field in fields if field.type() == "enum"},
        "accepts": chosen.checkParameterValues(
            {"OUTPUT": "TEMPORARY_OUTPUT"} | (parameters or {}), core.QgsProcessingContext()
        )[0],
    }


def take_offers():
    """Press each button that the plugin shows as QGIS starts, and return its text with the dialog that it opens."""
    from geowind_qgis.offer import offer_if_missing

    offer_if_missing(bar := QgsMessageBar())
    taken = {}
    for button in [button for item in bar.items() for button in item.findChildren(QPushButton)]:
        with mock.patch("processing.execAlgorithmDialog") as dialog:
            text = button.text()
            button.click()
        taken[text] = dialog.call_args.args[0]
    return taken


def add_raster(name, source, crs=None):
    layer = core.QgsRasterLayer(source, name)
    if crs:
        layer.setCrs(core.QgsCoordinateReferenceSystem(crs))
    return project.addMapLayer(layer).id()


def add(name, source, where="", shapes=(), select=()):
    """Add a file to the project; with shapes, a memory layer."""
    layer = core.QgsVectorLayer(source, name, "memory" if shapes else "ogr")
    for wkt in shapes:
        feature = core.QgsFeature(layer.fields())
        feature.setGeometry(core.QgsGeometry.fromWkt(wkt))
        layer.dataProvider().addFeature(feature)
    layer.setSubsetString(where)
    layer.selectByIds(list(select))
    return project.addMapLayer(layer).id()


def run(algorithm, parameters, cancel_at=None, selected=()):
    """As the algorithm's dialog does it: in a background task, and then the results are loaded."""
    from processing.gui.Postprocessing import handleAlgorithmResults

    parameters |= {name: core.QgsProcessingFeatureSourceDefinition(parameters[name], True) for name in selected}
    chosen = app.processingRegistry().createAlgorithmById(f"geowind:{algorithm}")
    context, log, loop, answer = core.QgsProcessingContext(), Log(cancel_at), QEventLoop(), {"progress": []}
    context.setProject(project)
    log.progressChanged.connect(answer["progress"].append)
    task = core.QgsProcessingAlgRunnerTask(chosen, parameters, context, log)
    if not task.isCanceled():  # it is if the inputs were refused
        task.executed.connect(lambda ok, outputs: (answer.update(ok=ok, outputs=outputs), loop.quit()))
        app.taskManager().addTask(task)
        loop.exec()
    log.progressChanged.disconnect()  # loading has a progress of its own
    before = set(project.mapLayers())
    if answer.setdefault("ok", False):
        handleAlgorithmResults(chosen, context, log)
    loaded = [node.layer() for node in project.layerTreeRoot().findLayers() if node.layerId() not in before]
    layers = {layer.name(): _looks(layer) for layer in loaded}
    answer["log"] = "\n".join(log.lines)
    return answer | {"layers": layers, "stages": log.stages, "warnings": log.warnings, "error": "\n".join(log.errors)}


def look(source):
    return _looks(core.QgsVectorLayer(str(source), "opened", "ogr"))


def _looks(layer):
    """The renderer, its legend's colours, and the legend entry under which each feature is drawn."""
    if not layer.isSpatial():
        return None
    renderer, context = layer.renderer().clone(), core.QgsRenderContext()
    legend, drawn = {item.ruleKey(): item for item in renderer.legendSymbolItems()}, []
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        drawn.append(next((legend[key].label() for key in renderer.legendKeysForFeature(feature, context)), None))
    renderer.stopRender(context)
    colours = {item.label(): item.symbol().color().name() for item in legend.values()}
    return {"renderer": renderer.type(), "legend": colours, "drawn": drawn}


for line in sys.stdin:
    action, arguments = json.loads(line)
    print(json.dumps(globals()[action](**arguments)), flush=True)
os._exit(0)  # QGIS may crash while Python tears it down
