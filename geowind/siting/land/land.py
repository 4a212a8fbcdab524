"""The zones and the open land for the smallest candidate, in the first year it could start."""

from collections.abc import Callable, Hashable
from functools import cached_property
from threading import Lock
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geowind.runtime.progress import Progress
from geowind.siting import overlay
from geowind.siting.boundaries import Boundaries
from geowind.siting.frame import surroundings
from geowind.siting.land.areas import Areas
from geowind.siting.land.lattice import Lattice
from geowind.siting.land.polygons import Polygons
from geowind.siting.layers import StudyLayers
from geowind.siting.rules import WIND_AREA, Rule
from geowind.siting.screening import Siting
from geowind.units import WGS84

AROUND_THE_FLEET_M = 3000.0
# Buffering takes about ten seconds for so many vertices, where each shape adds those of its round ends.
MOST_VERTICES = 600_000
VERTICES_PER_SHAPE = 20
# Counting so many nodes finds the open land of a district to about 0.1 km².
SAMPLED_NODES = 200_000

Distances = tuple[float, float]
"""Outside wind areas and inside them; -1 where no rule binds."""


class Land:
    """The region or, without one, a box around the fleet. Zones are kept, so a sweep works out only what it varies."""

    def __init__(
        self,
        layers: StudyLayers,
        region: shapely.Geometry | None,
        boundaries: Boundaries | None,
        progress: Progress,
        sampled: bool = False,
    ) -> None:
        box = shapely.segmentize(shapely.box(*surroundings(*layers.outline, AROUND_THE_FLEET_M)), 0.01)
        area, self._is_region = (box, False) if region is None else (region, True)
        vertices = sum(
            shapely.get_num_coordinates(k.shapes).sum() + VERTICES_PER_SHAPE * k.shapes.size
            for k in layers.kinds.values()
        )
        self._areas: Areas[Any]
        if sampled or vertices > MOST_VERTICES:
            self._areas = Lattice(layers, area, progress, SAMPLED_NODES if sampled else None)
        else:
            self._areas = Polygons(layers, area)
        self._given = (layers, region, boundaries, progress)
        self._layers = layers
        self._boundaries = boundaries
        self.cell_m = self._areas.cell_m
        self._made: dict[Hashable, Any] = {}
        self._locks: dict[Hashable, Lock] = {}

    def sampled(self) -> "Land":
        """The same land on a lattice, where one more distance costs a comparison and no buffer."""
        return self if self.cell_m else Land(*self._given, sampled=True)

    def figures(self, siting: Siting, varied: str = "") -> dict[str, float]:
        """The land available, beside the state's last target. A box around a fleet is not held against a target."""
        areas = self._areas
        available = self._available(siting, varied)
        targets = siting.rule_set.land_targets
        area_km2 = areas.km2(available)
        uncovered = self._uncovered(tuple(self._zones(siting)))
        target = targets[max(targets)] if targets and self._is_region else np.nan
        return {
            "area_km2": area_km2,
            "uncovered_km2": areas.km2(areas.both(available, uncovered)),
            "area_share": area_km2 / self._km2,
            "target_share": target,
            "of_target": area_km2 / self._km2 / target,
        }

    def blocking(self, siting: Siting) -> pd.DataFrame:
        """What each kind's rules block, in all and as the only obstacle."""
        screening = siting.earliest
        zones = self._zones(siting)
        areas = self._areas
        alone_km2 = areas.alone_km2({kind: zone for kind, (_, zone) in zones.items()})
        rows = [
            (kind, distance_m, *screening.blocked_by(kind), areas.km2(zone), alone_km2[kind])
            for kind, (distance_m, zone) in zones.items()
        ]
        banning = {rule.kind for rule in screening.rules if rule.effect == "ban" and rule.in_force(siting.year)}
        stated = [kind for kind in siting.surveys if kind in banning and kind not in self._layers.kinds]
        rows += [(kind, np.nan, *screening.blocked_by(kind), np.nan, np.nan) for kind in stated]
        blocked = (~screening.allowed.any(axis=1)).sum()
        closed_km2 = self._km2 - areas.km2(self._available(siting))
        columns = ["kind", "distance_m", "blocked", "blocked_alone", "closed_km2", "closed_alone_km2"]
        table = pd.DataFrame([*rows, ("all", np.nan, blocked, None, closed_km2, np.nan)], columns=columns)
        return table.astype({"blocked_alone": "Int64"})

    def layers(self, siting: Siting) -> dict[str, gpd.GeoDataFrame]:
        zones = [(kind, distance_m, zone) for kind, (distance_m, zone) in self._zones(siting).items()]
        return {
            "exclusion_zones": self._table(zones, ["kind", "distance_m"]),
            "available_land": self._table([(siting.candidates[-1].name, self._available(siting))], ["turbine"]),
        }

    def _table(self, rows: list[Any], columns: list[str]) -> gpd.GeoDataFrame:
        measured = [(*row, km2, self._areas.shape(area)) for *row, area in rows if (km2 := self._areas.km2(area))]
        return gpd.GeoDataFrame(measured, columns=[*columns, "area_km2", "geometry"], geometry="geometry", crs=WGS84)

    def _available(self, siting: Siting, varied: str = "") -> Any:
        zones = {kind: zone for kind, (_, zone) in self._zones(siting).items()}
        areas = self._areas
        fixed = [zone for kind, zone in zones.items() if kind != varied]
        rest = self._once(frozenset(map(id, fixed)), lambda: areas.without(areas.whole, areas.either(*fixed)))
        return areas.without(rest, zones[varied]) if varied in zones else rest

    def _zones(self, siting: Siting) -> dict[str, tuple[float, Any]]:
        """For each kind that bans: its distance outside wind areas, in the commonest state with one, and zone."""
        states = pd.Series(siting.states).value_counts().index.tolist()
        states = [states[0], *(state for state in states[1:] if state and state in self._state_keys)]
        bans = [rule for rule in siting.rule_set.rules if rule.effect == "ban" and rule.in_force(siting.year)]
        zones = {}
        for kind in dict.fromkeys(rule.kind for rule in bans if rule.kind in self._layers.kinds):
            by_state = {state: self._distances([r for r in bans if r.kind == kind], state, siting) for state in states}
            if binding := [outside_m for outside_m, _ in by_state.values() if outside_m >= 0]:
                zones[kind] = binding[0], self._once((kind, *by_state.items()), lambda: self._zone(kind, by_state))  # noqa: B023
        return zones

    def _distances(self, rules: list[Rule], state: str, siting: Siting) -> Distances:
        bare = self._layers.kinds[rules[0].kind].bare_lines
        own = [r for r in rules if r.states is None or state in r.states]
        outside_m, inside_m = (
            float(np.nanmax([-1, *(rule.metres(siting.candidates[-1], inside, bare) for rule in own)]))
            for inside in (False, True)
        )
        return outside_m, inside_m

    def _zone(self, kind: str, by_state: dict[str, Distances]) -> Any:
        """The first state's rules hold wherever the boundaries show no other state."""
        areas = self._areas
        usual = next(iter(by_state.values()))
        zone = self._closed(kind, *usual)
        for distances in dict.fromkeys(other for other in by_state.values() if other != usual):
            there = self._states(frozenset(state for state, other in by_state.items() if other == distances))
            zone = areas.either(areas.without(zone, there), areas.both(self._closed(kind, *distances), there))
        return zone

    def _closed(self, kind: str, outside_m: float, inside_m: float) -> Any:
        areas = self._areas
        if outside_m < 0:
            return areas.either()
        if kind == WIND_AREA:
            return areas.without(self._coverage(kind), areas.deep_in(kind, outside_m))
        zone = areas.near(kind, outside_m)
        if WIND_AREA not in self._layers.kinds or inside_m == outside_m:
            return zone
        wind_areas = self._once(WIND_AREA, lambda: areas.deep_in(WIND_AREA, 0))
        within = [areas.both(areas.near(kind, inside_m), wind_areas)] if inside_m >= 0 else []
        return areas.either(areas.without(zone, wind_areas), *within)

    def _uncovered(self, kinds: tuple[str, ...]) -> Any:
        """Where the layers of some kind are not complete; without any kind, everywhere."""
        areas = self._areas

        def find() -> Any:
            gaps = [areas.without(areas.whole, self._coverage(kind)) for kind in kinds] or [areas.whole]
            return areas.either(*(gap for gap in gaps if areas.km2(gap) > self._km2 / 1e4))

        return self._once(("uncovered", kinds), find)

    def _coverage(self, kind: str) -> Any:
        coverage = self._layers.kinds[kind].coverage
        return self._once(coverage.wkb, lambda: self._areas.of(coverage))

    def _states(self, keys: frozenset[str]) -> Any:
        assert self._boundaries is not None
        shapes = self._boundaries.shapes[np.isin(self._state_keys, list(keys))]
        return self._once(("states", keys), lambda: self._areas.of(overlay.union(shapes)))

    def _once(self, key: Hashable, make: Callable[[], Any]) -> Any:
        with self._locks.setdefault(key, Lock()):
            if key not in self._made:
                self._made[key] = make()
            return self._made[key]

    @cached_property
    def _state_keys(self) -> np.ndarray:
        return np.array(self._boundaries.keys if self._boundaries else [], dtype="U2")

    @cached_property
    def _km2(self) -> float:
        return self._areas.km2(self._areas.whole)
