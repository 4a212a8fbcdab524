"""Shapes are made of the cells of a grid, so that their edges coincide and their areas can be counted."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import affinity
from typer.testing import CliRunner

from geowind.cli.main import app
from geowind.siting import overlay
from geowind.siting.frame import Frame
from geowind.siting.zones import closed_by_one
from tests.builders import box, write_shapes

CELL_M = 100
CELLS = st.frozensets(st.tuples(st.integers(0, 3), st.integers(0, 3)))
ANGLES = st.sampled_from([0, 45]) | st.floats(0, 90)
BOW_TIE = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])


def drawn(cells, degrees, copied=False):
    """With a stray line. A copy has been to longitude and latitude and back, which moves its edges by rounding."""
    squares = [shapely.box(*(CELL_M * at for at in (x, y, x + 1, y + 1))) for x, y in sorted(cells)]
    shape = shapely.GeometryCollection([shapely.MultiPolygon(squares), shapely.LineString([(0, 0), (400, 0)])])
    shape = affinity.translate(affinity.rotate(shape, degrees, origin=(0, 0)), 30_000, 5_800_000)
    return Frame(8).project(Frame(8).unproject(shapely.segmentize(shape, 37))) if copied else shape


def cells_of(count):
    return pytest.approx(count * CELL_M**2, abs=0.1)


@given(CELLS, CELLS, ANGLES, st.booleans())
def test_areas_with_coinciding_edges_overlay_as_their_cells_do(first, second, degrees, copied):
    one, other = drawn(first, degrees), drawn(second, degrees, copied)
    for found, cells in (
        (overlay.union([one, other]), first | second),
        (overlay.intersection(one, other), first & second),
        (overlay.difference(one, other), first - second),
        (overlay.difference(other, overlay.difference(other, one)), first & second),
    ):
        assert found.geom_type == "MultiPolygon"
        assert found.is_valid
        assert found.area == cells_of(len(cells))


@given(st.lists(st.tuples(CELLS | st.just(frozenset()), st.booleans()), max_size=4), ANGLES)
def test_each_zone_alone_closes_the_cells_that_no_other_has(zones, degrees):
    shapes = {str(at): overlay.repaired(drawn(cells, degrees, copied)) for at, (cells, copied) in enumerate(zones)}
    alone = closed_by_one(shapes)
    for at, (cells, _) in enumerate(zones):
        others = [other for number, (other, _) in enumerate(zones) if number != at]
        assert alone[str(at)] == cells_of(len(cells.difference(*others)))


def test_an_empty_zone_beside_one_with_a_collapsed_sliver_closes_nothing():
    """Where a draft plan's edges meet those of the zones, their union holds such a line. GEOS alone fails on this."""
    draft = shapely.GeometryCollection([shapely.box(0, 0, 2, 1), shapely.LineString([(2, 0), (3, 0)])])
    zones = {"residential": shapely.box(0, 0, 1, 1), "weather_radar": shapely.MultiPolygon(), "wind_area": draft}
    assert closed_by_one(zones) == {"residential": 0, "weather_radar": 0, "wind_area": 1}


def test_a_cut_of_an_invalid_shape_is_made_on_its_repair():
    assert overlay.intersection(BOW_TIE, shapely.box(0, 0, 1.5, 2)).area == pytest.approx(1.25)
    assert overlay.repaired(shapely.MultiPolygon([shapely.box(0, 0, 2, 1), shapely.box(1, 0, 3, 1)])).area == 3


def test_a_cut_that_fails_in_floating_point_is_made_on_a_grid(monkeypatch):
    exact = shapely.difference

    def fragile(area, other, grid_size=None):
        if grid_size is None:
            raise shapely.errors.GEOSException("TopologyException")
        return exact(area, other, grid_size=grid_size)

    monkeypatch.setattr(shapely, "difference", fragile)
    rest = overlay.difference(shapely.box(8, 53, 8.001, 53.001), shapely.box(8, 53, 8.001, 53.00075))
    assert rest.area == pytest.approx(0.25e-6, rel=1e-4)


def test_a_draft_plan_copied_from_the_open_land_leaves_that_land_open(study, tmp_path):
    """The water lies outside the region, so that its zone is empty, as the zones of far features are."""
    write_shapes(tmp_path / "area.gpkg", [box(-3000, -3000, 3000, 3000)])
    write_shapes(tmp_path / "water.gpkg", [box(3200, 0, 3300, 100)])
    water = '\n[[layers]]\nkind = "water"\npath = "water.gpkg"\n'
    draft = '\n[[layers]]\nkind = "wind_area"\npath = "draft.gpkg"\n'
    keys = ["region.path=area.gpkg", "rules.distances.water=50", "rules.distances.residential=800"]

    def open_land(layers, *more):
        study.write_text(study.read_text() + layers)
        command = ["rules", str(study), "--out", str(tmp_path / "out"), *(f"--set={key}" for key in (*keys, *more))]
        done = CliRunner().invoke(app, command)
        assert done.exit_code == 0, done.exception
        return gpd.read_file(tmp_path / "out/land.gpkg", layer="available_land")

    before = open_land(water)
    before.to_file(tmp_path / "draft.gpkg")
    after = open_land(draft, "rules.distances.wind_area=0")
    assert after["area_km2"].sum() == pytest.approx(before["area_km2"].sum(), rel=1e-4)
    blocking = pd.read_csv(tmp_path / "out/blocking.csv", index_col="kind")
    assert blocking.loc["wind_area", "closed_alone_km2"] == pytest.approx(0, abs=1e-3)
