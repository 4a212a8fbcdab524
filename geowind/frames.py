"""The declared shape of the tables that pass between stages."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class TableShape:
    """The columns that a table is sure to have. It may have more."""

    name: str
    columns: tuple[str, ...]

    def check(self, table: pd.DataFrame) -> None:
        if missing := [column for column in self.columns if column not in table]:
            raise TypeError(f"The {self.name} table lacks the columns {missing}.")

    def extended(self, name: str, *columns: str) -> "TableShape":
        return TableShape(name, self.columns + columns)


# docs/results.md says what each column means.
FLEET = TableShape(
    "fleet",
    (
        *("id", "lon", "lat", "rated_kw", "hub_height_m", "rotor_diameter_m", "commissioned"),
        *("model", "manufacturer", "municipality", "state", "flags"),
    ),
)
ENERGY = FLEET.extended(
    "energy",
    *("wind_speed_ms", "weibull_a_ms", "weibull_k", "main_direction_deg", "power_curve"),
    *("gross_mwh", "paid_mwh", "net_mwh", "usual_mwh", "site_quality", "yield_basis", "yield_sd", "wind_factor"),
    *("wake_loss", "ageing_loss", "grid_curtailment_loss", "negative_price_loss"),
)
VERDICTS = TableShape("verdicts", ("review", "unchecked", "not_assessed", "provisional"))
CHOICE = TableShape(
    "choice",
    (
        *("strategy", "extension_years", "extension_open_ended", "repowering_year", "dismantling_year"),
        *("value_eur", "gain_eur", "confidence", "value_shut_down_eur", "value_extend_eur", "value_new_turbine_eur"),
        *("later_repowering_year", "repowering_gain_eur"),
        "candidate",  # the number of the successor's type, or -1
        "at_limit",  # whether a lease, a permit or an age limit ends the turbine
    ),
)
