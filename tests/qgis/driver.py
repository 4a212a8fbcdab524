"""Runs in QGIS's Python, and does what a user would: one JSON request a line in, one answer a line out."""

import json
import os
import sys
from pathlib import Path

import qgis.utils
from qgis import core
from qgis.PyQt.QtCore import QEventLoop

app = core.QgsApplication([], False)
app.initQgis()
project = core.QgsProject.instance()
# As in the desktop program, each new layer goes on top.
bridge = core.QgsLayerTreeRegistryBridge(project.layerTreeRoot(), project)


class Log(core.QgsProcessingFeedback):
    def __init__(self, cancel_at):
        super().__init__(False)
        self.cancel_at, self.stages, self.warnings, self.errors = cancel_at, [], [], []

    def setProgressText(self, text):
        self.stages.append(text)
        if text == self.cancel_at:
            self.cancel()

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        self.errors.append(text)


def install(plugins):
    sys.path[:0] = qgis.utils.plugin_paths = [plugins, str(Path(app.pkgDataPath(), "python", "plugins"))]
    from processing.core.Processing import Processing

    Processing.initialize()
    qgis.utils.updateAvailablePlugins()
    return qgis.utils.loadPlugin("geowind_qgis") and qgis.utils.startProcessingPlugin("geowind_qgis")


def reset(program=""):
    from processing.core.ProcessingConfig import ProcessingConfig

    project.removeAllMapLayers()
    ProcessingConfig.settings["GEOWIND_PROGRAM"].value = program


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
