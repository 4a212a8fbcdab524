from xml.etree import ElementTree

import geopandas as gpd
import pyogrio
import pytest
import shapely

from geowind.report.colours import INVENTED_KIND_COLOUR
from geowind.report.geopackage import write_geopackage
from geowind.report.wording import STRATEGY_LABELS


def styles(folder, say=str, **columns):
    """Each layer's style, for layers given by their columns."""
    layers = {name: gpd.GeoDataFrame(table) for name, table in columns.items()}
    for name, layer in layers.items():
        shape = shapely.box(8, 53, 9, 54) if name == "exclusion_zones" else shapely.Point(8, 53)
        layer.set_geometry([shape] * len(layer), crs=4326, inplace=True)
    write_geopackage(layers, [], folder / "a.gpkg", say)
    table = pyogrio.read_dataframe(folder / "a.gpkg", layer="layer_styles")
    assert table["useAsDefault"].all()
    return dict(zip(table["f_table_name"], map(ElementTree.fromstring, table["styleQML"]), strict=True))


def legend(style):
    return {category.get("value"): category.get("label") for category in style.iter("category")}


def test_labels_are_translated_and_values_are_not(tmp_path):
    found = styles(tmp_path, lambda label: f'<"{label}" & ü>', turbines={"strategy": ["extend"]})
    assert legend(found["turbines"]) == {name: f'<"{label}" & ü>' for name, label in STRATEGY_LABELS.items()}


def test_zones_are_listed_by_the_kinds_that_occur(tmp_path):
    style = styles(tmp_path, exclusion_zones={"kind": ["forest", "wind_area", "o'hare <&>"]})["exclusion_zones"]
    assert legend(style) == {"forest": "Forest", "wind_area": "Outside wind areas", "o'hare <&>": "O'hare <&>"}
    assert style.findall(".//Option[@name='outline_color']")[-1].get("value") == INVENTED_KIND_COLOUR


@pytest.mark.parametrize("factors", [[1.0, 1.0], [0.99999, 1.00001], [0.8, 1.2], [0.73116, 1.0, 1.90004]])
def test_every_factor_falls_in_a_step_of_its_own_name(tmp_path, factors):
    steps = list(styles(tmp_path, incentives={"adjustment_factor": factors})["incentives"].iter("range"))
    assert float(steps[0].get("lower")) < min(factors) <= max(factors) < float(steps[-1].get("upper"))
    assert len({step.get("label") for step in steps}) == len(steps) <= 7


def test_empty_layers_are_styled_and_unknown_ones_are_not(tmp_path):
    assert list(styles(tmp_path, exclusion_zones={"kind": []}, masts={"height_m": [80]})) == ["exclusion_zones"]
