"""A study's layers, read near its turbines and sorted by kind, with the area in which each kind is complete."""

import numpy as np
import pandas as pd
import shapely

from geowind.inputs.layers import Layer, doubts_about, read_area
from geowind.notices import Count, Series, Text, text, warning
from geowind.runtime.progress import Progress
from geowind.siting import overlay
from geowind.siting.frame import surroundings
from geowind.siting.layers import KindLayers, LayerPart, StudyLayers
from geowind.study.settings import LayerSettings
from geowind.study.sources import sorted_layers
from geowind.units import Floats

_OUT_OF_REACH = text("its extent does not reach the turbines. Check its crs, or set coverage if it is complete")


def load_layers(
    entries: list[LayerSettings],
    turbines: pd.DataFrame,
    region: shapely.Geometry | None,
    reach_m: float,
    progress: Progress,
) -> StudyLayers:
    lon, lat = shapely.get_coordinates(np.append(turbines.geometry, [region])).T
    window = surroundings(lon, lat, reach_m + 1000)  # with room for the width of centre lines
    loaded = StudyLayers(reach_m, (lon, lat))
    for number, given in enumerate(entries, 1):
        layers = sorted_layers(given, window)
        if not layers:
            loaded.notices.append(
                warning(
                    "source_empty",
                    "{file} holds nothing near the turbines that the catalogue knows.",
                    file=given.path.name,
                )
            )
        for name, layer in layers.items():
            entry = given.model_copy(update={"kind": name})
            coverage, doubt = _coverage(entry, layer, region, turbines)
            kind = loaded.kinds.setdefault(name, KindLayers())
            width_m = entry.width_m if "width_m" in entry.model_fields_set else None
            kind.parts.append(LayerPart(entry.path.name, layer.shapes, width_m, _limits_db(entry, layer)))
            kind.coverage = overlay.union([kind.coverage, coverage])
            doubts: dict[str, Text | Series] = {"layer_coverage": doubt} if doubt else {}
            loaded.notices += [
                warning(code, "Layer {kind} ({file}): {remark}.", kind=Text(name), file=entry.path.name, remark=remark)
                for code, remark in (doubts | doubts_about(layer)).items()
            ]
        progress("Layers", number / len(entries))
    return loaded


def _limits_db(entry: LayerSettings, layer: Layer) -> Floats | float:
    if layer.limits_db is not None:
        return layer.limits_db
    return float(entry.noise_limit_db or np.nan)


def _coverage(
    entry: LayerSettings, layer: Layer, region: shapely.Geometry | None, turbines: pd.DataFrame
) -> tuple[shapely.Geometry, Text | None]:
    """Where a layer is complete (as stated, else the region, else its extent), and any doubt about that."""
    if entry.max_tip_height_m and not entry.coverage and layer.matches:  # no limit is known but those drawn
        return shapely.box(-180, -89, 180, 89), None
    if not layer.matches:
        lack = text("the filter matches nothing") if entry.where or entry.values else text("the file is empty")
        return shapely.Polygon(), text("{lack}, so this layer checks no rule", lack=lack)
    if entry.coverage:
        stated = read_area(entry.coverage.source())
        return (overlay.intersection(stated, layer.extent) if layer.vicinity is None else stated), None

    lon = turbines["lon"].to_numpy()
    lat = turbines["lat"].to_numpy()
    if region is None or layer.vicinity is None:
        coverage = layer.extent if region is None else overlay.intersection(region, layer.extent)
        return coverage, None if shapely.intersects_xy(coverage, lon, lat).any() else _OUT_OF_REACH
    if not shapely.intersects(layer.vicinity, region):
        return shapely.Polygon(), _OUT_OF_REACH
    if beyond := int((~shapely.intersects_xy(layer.vicinity, lon, lat)).sum()):
        return region, text(
            "it ends far short of {count}, but is taken as complete in the region. Set coverage if it is not",
            count=Count(beyond, "turbine"),
        )
    return region, None
