import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from geowind.siting.distance import Places, depth_m, distance_m, neighbour_distance_m
from geowind.siting.frame import Frame
from tests.builders import GEOD, LAT, LON, moved

HERE = np.array([LON]), np.array([LAT])


@given(st.floats(-170, 170), st.floats(-72, 72), st.integers(0, 10_000))
def test_distances_equal_brute_force_on_the_ellipsoid(lon, lat, seed):
    random = np.random.default_rng(seed)
    lines = shapely.segmentize(shapely.linestrings(np.add((lon, lat), random.uniform(-0.08, 0.08, (3, 3, 2)))), 0.005)
    dense = shapely.get_coordinates(shapely.segmentize(lines, 1e-5))
    brute_m = GEOD.inv(np.full(len(dense), lon), np.full(len(dense), lat), *dense.T)[2].min()
    assert distance_m(np.array([lon]), np.array([lat]), lines, 15_000) == pytest.approx(brute_m, rel=1e-4, abs=0.05)


def test_inside_is_zero_but_a_hole_is_outside():
    disc = shapely.Polygon([moved(900, bearing) for bearing in range(360)])
    ring = disc.difference(shapely.Polygon([moved(400, bearing) for bearing in range(360)]))
    assert distance_m(*HERE, np.array([disc]), 3000) == 0
    assert distance_m(*HERE, np.array([ring]), 3000) == pytest.approx(400, rel=1e-4)
    assert depth_m(Places(*HERE), disc, 3000) == pytest.approx(900, rel=1e-4)
    assert depth_m(Places(*HERE), ring, 3000) < 0


def test_beyond_the_reach_or_without_shapes_it_is_infinite():
    assert distance_m(*HERE, np.array([moved(3100)]), 3000) == np.inf
    assert distance_m(*HERE, np.empty(0, dtype=object), 3000) == np.inf


def test_sites_on_different_continents_are_each_measured_truly():
    lon, lat = np.array([8.0, -99.0, 15.01]), np.array([53.0, 19.0, 51.0])
    shapes = np.array([moved(1000, 70, x, y) for x, y in zip(lon, lat, strict=True)])
    assert distance_m(lon, lat, shapes, 3000) == pytest.approx(1000)


def test_a_coverage_of_the_whole_world_holds_a_site():
    assert depth_m(Places(*HERE), shapely.box(-180, -85, 180, 85), 15_000) == np.inf


def test_neighbours():
    lon, lat = shapely.get_coordinates([moved(0), moved(300), moved(1000)]).T
    assert neighbour_distance_m(lon, lat) == pytest.approx([300, 300, 700], rel=1e-3)
    assert neighbour_distance_m(*HERE) == np.inf


@given(st.integers(0, 10_000))
def test_many_overlapping_shapes_of_every_sort_give_what_geos_gives(seed):
    random, frame = np.random.default_rng(seed), Frame(LON)
    centres = frame.project(shapely.points(np.add((LON, LAT), random.uniform(-0.05, 0.05, (40, 2)))))
    discs = shapely.buffer(centres[:20], random.uniform(50, 1500, 20), quad_segs=3)
    rings = shapely.reverse(shapely.difference(discs[:8], shapely.buffer(centres[:8], 45)))
    shapes = np.array([*rings, *discs[8:15], shapely.multilinestrings(shapely.get_rings(discs[15:])), *centres[20:]])
    sites = np.append(
        shapely.points(np.add((LON, LAT), random.uniform(-0.06, 0.06, (200, 2)))), frame.unproject(centres)
    )
    expected_m = shapely.distance(frame.project(sites)[:, None], shapes).min(axis=1)
    found_m = distance_m(*shapely.get_coordinates(sites).T, frame.unproject(shapes), 15_000)
    assert found_m == pytest.approx(expected_m, abs=0.1)
