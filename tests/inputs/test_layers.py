import json

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import CRS, Transformer

from geowind import InputError
from geowind.inputs.crs import shapes_to_lon_lat
from geowind.inputs.layers import Source, read_layer
from geowind.siting.distance import distance_m
from tests.builders import GEOD, LAT, LON, moved, write_raster, write_shapes

WINDOW = (7.8, 52.9, 8.4, 53.3)


def distance(path, **options):
    return distance_m(np.array([LON]), np.array([LAT]), read_layer(Source(path, **options), WINDOW).shapes, 15_000)[0]


def geojson(path, *geometries):
    features = [{"type": "Feature", "properties": {}, "geometry": geometry} for geometry in geometries]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def test_many_shapes_are_projected_in_their_order_and_one_astray_is_refused(tmp_path):
    x, utm = np.linspace(400_000, 500_000, 12_001), CRS("EPSG:25832")
    points = shapely.points(x, 5_900_000)
    expected = Transformer.from_crs(utm, 4326, always_xy=True).transform(x, np.full(x.size, 5_900_000))
    assert np.array_equal(shapely.get_coordinates(shapes_to_lon_lat(points, utm, tmp_path)).T, expected)
    with pytest.raises(InputError, match="lie outside"):
        shapes_to_lon_lat(np.append(points, shapely.Point(1e12, 1e12)), utm, tmp_path)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:3035", "EPSG:31467", "+proj=utm +zone=32 +units=ft"])
def test_true_metres_in_any_system(tmp_path, crs):
    assert distance(write_shapes(tmp_path / "a.gpkg", [moved(1000, 60)], crs)) == pytest.approx(1000, rel=1e-4)


def test_a_long_straight_edge_keeps_its_course(tmp_path):
    parallel = shapely.LineString([(7, 53.101), (9, 53.101)])
    expected_m = GEOD.inv(LON, LAT, LON, 53.101)[2]
    assert distance(write_shapes(tmp_path / "a.gpkg", [parallel])) == pytest.approx(expected_m, rel=1e-3)


def test_a_raster_cell_counts_as_its_square(tmp_path):
    x, y = Transformer.from_crs(4326, 25832, always_xy=True).transform(LON, LAT)
    cells = np.array([[7, 7, 7, 2], [7, 7, 7, 7], [7, 7, 7, 7]], dtype="uint8")
    path = write_raster(tmp_path / "a.tif", cells, west=x - 200, north=y + 500, cell=200, crs="EPSG:25832")
    assert distance(path, values=(1, 2)) == pytest.approx(np.hypot(400, 300) / 0.9996, rel=1e-4)


def test_a_table_of_points_with_a_filter(tmp_path):
    rows = [(moved(500), "False", 90), (moved(700), "True", 9), (moved(900), "True", 100)]
    text = "".join(f"{point.x};{point.y};{status};{height}\n" for point, status, height in rows).replace(".", ",")
    (tmp_path / "a.csv").write_text("Ost;Nord;status;height\n" + text)
    options = {"x": "Ost", "y": "Nord", "where": "status = 'True' AND height > 50"}
    assert distance(tmp_path / "a.csv", **options) == pytest.approx(900)


def test_broken_shapes_keep_their_area_and_are_counted(tmp_path):
    bow_tie = {"type": "Polygon", "coordinates": [[[8, 53], [8.2, 53.2], [8.2, 53], [8, 53.2], [8, 53]]]}
    one_vertex = {"type": "LineString", "coordinates": [[8.3, 53.2]]}
    layer = read_layer(Source(geojson(tmp_path / "a.geojson", bow_tie, one_vertex)), WINDOW)
    assert shapely.area(layer.shapes).sum() == pytest.approx(0.02)
    assert shapely.intersects_xy(layer.shapes, 8.3, 53.2).any()
    assert layer.repaired == 1


def test_a_missing_or_wrong_system_is_named(tmp_path):
    path = write_shapes(tmp_path / "a.shp", [moved(1000)], "EPSG:25832")
    path.with_suffix(".prj").unlink()
    assert distance(path, crs="EPSG:25832") == pytest.approx(1000)
    metres = geojson(tmp_path / "b.geojson", {"type": "Point", "coordinates": [440_000, 5_880_000]})
    gpd.GeoSeries([moved(0)], crs="EPSG:25832").to_file(tmp_path / "c.gpkg")
    for wrong, cause in ((path, "no .prj"), (metres, "no degrees"), (tmp_path / "c.gpkg", "look like degrees")):
        with pytest.raises(InputError, match=f"{wrong.name}.*{cause}.*crs"):
            distance(wrong)


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg"])
def test_a_bad_filter_lists_the_columns(tmp_path, name):
    with pytest.raises(InputError, match="use these columns: fclass"):
        distance(write_shapes(tmp_path / name, [moved(10)], fclass=["motorway"]), where="type = 'motorway'")


def test_one_of_several_layers_must_be_picked(tmp_path):
    for layer in ("houses", "roads"):
        gpd.GeoSeries([moved(10)], crs=4326).to_file(tmp_path / "a.gpkg", layer=layer)
    with pytest.raises(InputError, match="houses, roads"):
        distance(tmp_path / "a.gpkg")


def test_stray_rows_do_not_stretch_a_tables_extent(tmp_path):
    (tmp_path / "a.csv").write_text("lon,lat\n8.2,53.2\n8.21,53.21\n8.22,53.2\n0,0\n53.22,8.2\n")
    layer = read_layer(Source(tmp_path / "a.csv"), WINDOW)
    assert layer.extent.bounds == pytest.approx((8.2, 53.2, 8.22, 53.22))
    assert (layer.repaired, layer.unusable) == (1, 1)


def test_heights_are_ignored(tmp_path):
    point = {"type": "Point", "coordinates": [*moved(700).coords[0], 900]}
    assert distance(geojson(tmp_path / "high.geojson", point)) == pytest.approx(700, abs=0.05)


def test_an_arc_is_followed_and_not_its_chords(tmp_path):
    x, y = Transformer.from_crs(4326, 25832, always_xy=True).transform(LON, LAT)
    (tmp_path / "arc.gml").write_text(
        f"""<FeatureCollection xmlns:gml="http://www.opengis.net/gml"><gml:featureMember><road><shape>
        <gml:Curve srsName="EPSG:25832"><gml:segments><gml:Arc>
        <gml:posList>{x - 500} {y} {x} {y + 500} {x + 500} {y}</gml:posList>
        </gml:Arc></gml:segments></gml:Curve></shape></road></gml:featureMember></FeatureCollection>"""
    )
    assert distance(tmp_path / "arc.gml") == pytest.approx(500, abs=1)
