"""The last step of a decision: what owners are likely to do, beside what pays."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from geowind.inputs.presets import read_forecast_model
from geowind.strategy import totals
from geowind.strategy.forecast import Prospects, Terms, chances, successor_mw
from geowind.strategy.forecast_terms import chance_to_pay, decided_terms, farm_gains, lasting_terms
from geowind.strategy.layout.plan import FleetEconomics
from geowind.strategy.likely import Forecast
from geowind.study.inputs import Inputs


class Forecaster:
    """Holds what does not depend on the rules. `fleet` is the energy table."""

    def __init__(self, inputs: Inputs, fleet: pd.DataFrame, economics: FleetEconomics) -> None:
        self._inputs = inputs
        self._fleet = fleet
        self._economics = economics

    def forecast(self, turbines: pd.DataFrame) -> Forecast:
        """`turbines` is the table of a decision."""
        model = read_forecast_model()
        outlook = self._economics.outlook
        rated_mw = turbines["rated_kw"].to_numpy() / 1000
        return Forecast(
            years=outlook.year + np.arange(outlook.economics.horizon_years + 1),
            chances=chances(self.terms(turbines), self.prospects(turbines), model),
            farm=pd.factorize(turbines["farm"])[0],
            rated_mw=rated_mw,
            new_mw=successor_mw(rated_mw, turbines["buildable_mw"].to_numpy(), model),
            model=model,
        )

    def terms(self, turbines: pd.DataFrame) -> Terms:
        return {**self._lasting_terms, **decided_terms(turbines)}

    def prospects(self, turbines: pd.DataFrame) -> Prospects:
        outlook = self._economics.outlook
        # The plan takes a permitted successor to come on time. Most come late, and some never.
        old = replace(self._economics.old, successor_year=None)
        return Prospects(
            possible=turbines["can_be_repowered"].to_numpy(dtype=bool),
            chance_to_pay=self._chance_to_pay * np.where(farm_gains(turbines), 1, read_forecast_model().without_gain),
            permitted_from=turbines["known_successor_year"].to_numpy(dtype=float, na_value=np.inf) - outlook.year,
            limit=old.limit(outlook),
        )

    def with_likely(self, by_area: pd.DataFrame, forecast: Forecast) -> pd.DataFrame:
        """The totals by area with the likely ones. New capacity counts where the old turbine stands."""
        group, areas = self._areas
        likely = forecast.by_group(group).set_axis(areas)
        return by_area.join(likely, on=["area", "key"]).fillna(dict.fromkeys(likely, 0.0))

    @cached_property
    def _areas(self) -> tuple[np.ndarray, pd.Index]:
        fleet = self._fleet
        lon, lat, municipality = (fleet[name].to_numpy() for name in ("lon", "lat", "municipality"))
        areas = totals.areas_of(lon, lat, municipality, self._inputs.boundaries(fleet))
        return pd.MultiIndex.from_arrays(areas).factorize()

    @cached_property
    def _lasting_terms(self) -> Terms:
        return lasting_terms(self._fleet, self._inputs.neighbours, self._economics.old, self._economics.outlook)

    @cached_property
    def _chance_to_pay(self) -> np.ndarray:
        return chance_to_pay(self._economics)
