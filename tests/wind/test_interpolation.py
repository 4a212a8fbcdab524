import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator

from geowind.wind.interpolation import Grid, bilinear, loess, nearest
from tests.builders import GEOD

GRID = Grid(np.arange(6, 9, 0.25), np.arange(51, 54, 0.25))


@pytest.mark.parametrize(("degree", "neighbours"), [(2, 12), (1, 8), (0, 4)])
def test_loess_equals_a_weighted_regression_for_each_hour(degree, neighbours):
    random = np.random.default_rng(1)
    lon, lat = random.uniform(6.5, 8.2, 6), random.uniform(51.5, 53.2, 6)
    node_lon, node_lat = GRID.nodes()
    hours = random.uniform(2, 14, (5, node_lon.size))
    ours = loess(GRID, lon, lat, degree, neighbours).apply(hours)
    for site in range(6):
        distance = GEOD.inv(*np.broadcast_arrays(lon[site], lat[site], node_lon, node_lat))[2]
        *near, first_left_out = np.argsort(distance)[: neighbours + 1]
        x, y = node_lon[near] - lon[site], node_lat[near] - lat[site]
        design = np.column_stack([x**0, x, y, x * x, x * y, y * y][: (1, 3, 6)[degree]])
        tricube = (1 - (distance[near] / distance[first_left_out]) ** 3) ** 3
        theirs = [sm.WLS(hour[near], design, weights=tricube).fit().params[0] for hour in hours]
        assert ours[:, site] == pytest.approx(theirs, abs=1e-4)


def test_loess_reproduces_a_quadratic_field():
    def field(lon, lat):
        return 5 + (lon - 7) ** 2 - 2 * (lon - 7) * (lat - 52) + 0.5 * (lat - 52) ** 2

    lon, lat = np.array([7.13, 8.0]), np.array([52.31, 53.0])
    assert loess(GRID, lon, lat).apply(field(*GRID.nodes())) == pytest.approx(field(lon, lat))


@given(st.integers(1, 5), st.integers(1, 5), st.floats(-0.2, 1.2), st.floats(-0.2, 1.2), st.floats(-75, 75))
def test_weights_add_up_and_never_run_wild(columns, rows, east, north, south):
    grid = Grid(8 + 0.25 * np.arange(columns), south + 0.25 * np.arange(rows))
    for method in (loess, bilinear, nearest):
        weights = method(grid, np.array([8 + east]), np.array([south + north])).weights
        assert weights.sum() == pytest.approx(1)
        assert np.abs(weights).sum() <= 2


def test_a_small_grid_gets_a_plane_and_is_not_extrapolated():
    grid = Grid(np.array([8.0, 8.25]), np.array([53.0, 53.25]))
    field = 10 * grid.nodes()[0]
    assert loess(grid, np.array([8.1, 8.4]), np.array([53.1, 53.1])).apply(field) == pytest.approx([81, 82.5])


def test_a_single_row_of_nodes_still_gives_the_trend_along_it():
    grid = Grid(np.array([8.0, 8.25, 8.5]), np.array([53.0]))
    assert loess(grid, np.array([8.1]), np.array([53.2])).apply(10 * grid.lon) == pytest.approx([81])


def test_bilinear_equals_scipy():
    random = np.random.default_rng(2)
    field, lon, lat = random.random((12, 12)), random.uniform(6, 8.75, 20), random.uniform(51, 53.75, 20)
    theirs = RegularGridInterpolator((GRID.lat, GRID.lon), field)((lat, lon))
    assert bilinear(GRID, lon, lat).apply(field.ravel()) == pytest.approx(theirs)


def test_nearest_is_nearest_in_metres():
    random = np.random.default_rng(3)
    lon, lat = random.uniform(6, 8.75, 50), random.uniform(51, 53.75, 50)
    expected = GEOD.inv(*np.broadcast_arrays(lon[:, None], lat[:, None], *GRID.nodes()))[2].argmin(axis=1)
    assert (nearest(GRID, lon, lat).nodes[:, 0] == expected).all()


def test_a_grid_reaches_one_cell_and_a_single_node_half_a_degree():
    assert GRID.reaches(np.array([5.76, 5.74]), np.array([52.0, 52.0])).tolist() == [True, False]
    node = Grid(np.array([9.0]), np.array([54.0]))
    assert node.reaches(np.array([9.0, 9.0]), np.array([54.49, 54.51])).tolist() == [True, False]
