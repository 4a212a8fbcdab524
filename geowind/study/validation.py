"""The model against the meters."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geowind.errors import InputError
from geowind.notices import Notice, alerts_first, in_english, summary_of
from geowind.report.pages.validation import ALL_TURBINES, validation_page
from geowind.study.inputs import Inputs
from geowind.study.outcome import Outcome
from geowind.study.stages.energy import annual_energy
from geowind.study.summary import FORMAT_VERSION, provenance
from geowind.units import WHOLE_YEAR
from geowind.wind.metering import OUTAGE, UNSEEN, USED

_FIGURES = ["measured_mwh", "raw_mwh", "model_mwh"]


def validate(inputs: Inputs) -> tuple[Outcome, list[Notice]]:
    settings = inputs.settings
    if settings.fleet is None or settings.fleet.measured is None:
        raise InputError(f'{inputs.file.path} names no meters. Add measured = "production.csv" under [fleet].')
    energy = annual_energy(inputs)
    assert energy.calibration is not None
    periods = energy.calibration.periods.rename(columns={"mwh": "measured_mwh"}).replace(
        {"id": {"": str(ALL_TURBINES)}}
    )
    # Outages count here: a model that is held only against good months would flatter itself.
    compared = periods[periods["use"].isin([USED, UNSEEN, OUTAGE])]
    if compared.empty:
        why = " ".join(map(str, energy.calibration.notices()))
        raise InputError(f"{settings.fleet.measured} has no figure that can be held against the model. {why}")
    by_turbine = _errors_by(compared, "id")
    compared = compared[~compared["id"].isin(energy.calibration.nested)]
    unseen = compared[compared["use"] == UNSEEN]
    tables = {
        "by_turbine": by_turbine,
        "by_year": _errors_by(compared, "year").assign(unseen=lambda table: table["year"].isin(unseen["year"])),
        "by_month": _errors_by(compared[compared["month"] != WHOLE_YEAR], "month"),
        "periods": periods.assign(month=periods["month"].astype("Int64").mask(periods["month"] == WHOLE_YEAR)),
    }
    notices = alerts_first([*inputs.fleet_notices(), *energy.notices])
    summary = {
        "format_version": FORMAT_VERSION,
        "name": settings.name,
        "sample": settings.sample,
        **in_english(summary_of(notices)),
        "all": _errors(compared),
        "unseen": _errors(unseen) if len(unseen) else None,
        **provenance(None, [*inputs.file.named_files(), *inputs.wind.paths], inputs.file.path.parent),
    }
    page = partial(validation_page, summary, tables, compared, list(dict.fromkeys(notices)), settings.say)
    return Outcome(summary, tables, page, inputs.file.named_files()), notices


def _errors_by(periods: pd.DataFrame, key: str) -> pd.DataFrame:
    rows = [{key: name, **_errors(some)} for name, some in periods.groupby(key)]
    return pd.DataFrame(rows, columns=[key, "periods", *_FIGURES, "raw_bias", "raw_error", "bias", "error"])


def _errors(periods: pd.DataFrame) -> dict[str, Any]:
    """The bias of the sum, and the periods' mean absolute error, both as shares of what was measured."""
    figures: dict[str, Any] = {name: float(periods[name].sum()) for name in _FIGURES}
    measured = figures["measured_mwh"]
    for prefix, column in (("raw_", "raw_mwh"), ("", "model_mwh")):
        off = periods[column] - periods["measured_mwh"]
        shares = np.array([off.sum(), off.abs().sum()]) / measured if measured > 0 else (None, None)
        figures |= {f"{prefix}bias": shares[0], f"{prefix}error": shares[1]}
    return {"periods": len(periods), **figures}
