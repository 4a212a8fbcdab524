"""The land that the rules close and leave open, for the smallest candidate in the first year it could start."""

from collections.abc import Callable, Hashable
from functools import cached_property
from threading import Lock
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geowind.siting.frame import Frame, surroundings
from geowind.siting.rules import WIND_AREA, Rule
from geowind.siting.zones import Features, as_area, closed_by_one
from geowind.study.layers import StudyLayers
from geowind.study.siting import Siting
from geowind.turbine import TurbineType
from geowind.units import WGS84

AROUND_THE_FLEET_M = 3000.0


class Land:
    """The region or, without one, a box around the fleet. Zones are kept, so a sweep buffers only what it varies."""

    def __init__(self, layers: StudyLayers, region: shapely.Geometry | None) -> None:
        area = (
            shapely.segmentize(shapely.box(*surroundings(*layers.outline, AROUND_THE_FLEET_M)), 0.01)
            if region is None
            else region
        )
        self._layers, self._frame = layers, Frame(round(area.centroid.x, 2))
        self._window = shapely.segmentize(shapely.box(*area.buffer(0.01).bounds), 0.01)
        self._area = shapely.make_valid(self._frame.project(area))
        self._made: dict[Hashable, shapely.Geometry] = {}
        self._locks: dict[Hashable, Lock] = {}
        self.km2, self.is_region = self._area.area / 1e6, region is not None

    def zones(self, siting: Siting) -> dict[str, tuple[float, shapely.Geometry]]:
        """For each kind that bans: the distance outside wind areas, and the zone. The commonest state's rules hold."""
        state, turbine = pd.Series(siting.states).mode()[0], siting.candidates[-1]
        by_kind: dict[str, list[Rule]] = {}
        for rule in siting.rule_set.rules:
            holds = (
                rule.effect == "ban" and rule.in_force(siting.year) and (rule.states is None or state in rule.states)
            )
            if holds and rule.kind in self._layers.kinds and turbine.tip_height_m > rule.above_tip_m:
                by_kind.setdefault(rule.kind, []).append(rule)
        return {kind: self._zone(rules, turbine) for kind, rules in by_kind.items()}

    def available(self, siting: Siting, varied: str = "") -> shapely.Geometry:
        zones = {kind: zone for kind, (_, zone) in self.zones(siting).items()}
        fixed = [zone for kind, zone in zones.items() if kind != varied]
        rest = self._once(
            frozenset(map(id, fixed)),
            lambda: shapely.difference(self._area, shapely.union_all([shapely.Polygon(), *fixed])),
        )
        return as_area(shapely.difference(rest, zones[varied]) if varied in zones else rest)

    def figures(self, siting: Siting, varied: str = "") -> dict[str, float]:
        """The land available, beside the state's last target. A box around a fleet is not held against a target."""
        available, targets = self.available(siting, varied), siting.rule_set.land_targets
        area_km2, uncovered = available.area / 1e6, self._uncovered(tuple(self.zones(siting)))
        target = targets[max(targets)] if targets and self.is_region else np.nan
        return {
            "area_km2": area_km2,
            "uncovered_km2": shapely.intersection(available, uncovered).area / 1e6,
            "area_share": area_km2 / self.km2,
            "target_share": target,
            "of_target": area_km2 / self.km2 / target,
        }

    def blocking(self, siting: Siting) -> pd.DataFrame:
        """What each kind's rules block, in all and as the only obstacle."""
        screening, zones = siting.earliest, self.zones(siting)
        alone_m2, allowed = (
            closed_by_one({kind: zone for kind, (_, zone) in zones.items()}),
            screening.allowed.any(axis=1).sum(),
        )
        rows = [
            (kind, distance_m, *screening.blocked_by(kind), zone.area / 1e6, alone_m2[kind] / 1e6)
            for kind, (distance_m, zone) in zones.items()
        ]
        together = (
            "all",
            np.nan,
            siting.states.size - allowed,
            None,
            self.km2 - self.available(siting).area / 1e6,
            np.nan,
        )
        columns = ["kind", "distance_m", "blocked", "blocked_alone", "closed_km2", "closed_alone_km2"]
        return pd.DataFrame([*rows, together], columns=columns).astype({"blocked_alone": "Int64"})

    def layers(self, siting: Siting) -> dict[str, gpd.GeoDataFrame]:
        zones = [
            (kind, distance_m, zone) for kind, (distance_m, zone) in self.zones(siting).items() if not zone.is_empty
        ]
        free = [(siting.candidates[-1].name, self.available(siting))]
        return {
            "exclusion_zones": self._table(zones, ["kind", "distance_m"]),
            "available_land": self._table([row for row in free if not row[-1].is_empty], ["turbine"]),
        }

    def _uncovered(self, kinds: tuple[str, ...]) -> shapely.Geometry:
        """Where the layers of some kind are not complete; without any kind, everywhere."""

        def find() -> shapely.Geometry:
            gaps = shapely.difference(self._area, [self._coverage(kind) for kind in kinds] or [shapely.Polygon()])
            return shapely.union_all([shapely.Polygon(), *gaps[shapely.area(gaps) > self._area.area / 1e4]])

        return self._once(kinds, find)

    def _coverage(self, kind: str) -> shapely.Geometry:
        near = shapely.intersection(self._layers.kinds[kind].coverage, self._window)
        return shapely.make_valid(self._frame.project(near))

    def _table(self, rows: list[Any], columns: list[str]) -> gpd.GeoDataFrame:
        measured = [(*row[:-1], row[-1].area / 1e6, self._frame.unproject(row[-1])) for row in rows]
        return gpd.GeoDataFrame(measured, columns=[*columns, "area_km2", "geometry"], geometry="geometry", crs=WGS84)

    def _zone(self, rules: list[Rule], turbine: TurbineType) -> tuple[float, shapely.Geometry]:
        kind = rules[0].kind
        bare = self._layers.kinds[kind].bare_lines
        outside_m, inside_m = (
            np.fmax.reduce([rule.metres(turbine, inside, bare) for rule in rules]) for inside in (False, True)
        )
        return float(outside_m), self._once(
            f"{kind} {outside_m} {inside_m}", lambda: self._buffered(kind, outside_m, inside_m)
        )

    def _once(self, key: Hashable, make: Callable[[], shapely.Geometry]) -> shapely.Geometry:
        with self._locks.setdefault(key, Lock()):
            if key not in self._made:
                self._made[key] = make()
            return self._made[key]

    def _buffered(self, kind: str, outside_m: float, inside_m: float) -> shapely.Geometry:
        features, areas = self._features[kind], self._features.get(WIND_AREA)
        if kind == WIND_AREA:
            known = shapely.intersection(self._area, self._coverage(kind))
            return as_area(shapely.difference(known, shapely.buffer(features.area, -outside_m, quad_segs=32)))
        zone = features.zone(outside_m, self._area)
        if areas is None or inside_m == outside_m:
            return zone
        within = (
            shapely.Polygon()
            if np.isnan(inside_m)
            else features.zone(inside_m, shapely.intersection(self._area, areas.area))
        )
        return as_area(shapely.union(shapely.difference(zone, areas.area), within))

    @cached_property
    def _features(self) -> dict[str, Features]:
        return {
            kind: Features(
                self._frame.project(found.shapes),
                np.concatenate([np.full(layer.shapes.size, e.width_m / 2) for e, layer in found.layers]),
            )
            for kind, found in self._layers.kinds.items()
        }
