"""What `summary.json` holds: the totals, and all that is needed to judge and to repeat a run."""

import math
import os
import platform
from collections.abc import Collection
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

import geowind
from geowind.inputs.files import LAYERS, fingerprint
from geowind.notices import Notice, summary_of
from geowind.siting.land.land import Land
from geowind.siting.rule_set import RuleSet
from geowind.siting.rules import NOT_ASSESSED, WIND_AREA, assessed_nowhere, kind_counts
from geowind.strategy.stopping import STRATEGIES
from geowind.strategy.totals import size_of
from geowind.study.file import StudyFile
from geowind.study.inputs import Inputs
from geowind.study.stages.decision import Decision

FORMAT_VERSION = 1
_LIBRARIES = ("numpy", "pandas", "shapely", "pyproj", "rasterio", "xarray", "numba", "windpowerlib")


def summarise(
    inputs: Inputs, file: StudyFile, decision: Decision, open_land: Land, notices: list[Notice]
) -> dict[str, Any]:
    land = {name: _rounded(figure) for name, figure in open_land.figures(decision.siting).items()}
    land["cell_m"] = open_land.cell_m
    return describe_study(file, inputs.rule_set, inputs.wind.paths, notices, inputs.known_kinds) | {
        "totals": totals_of(decision) | {"farms": decision.turbines["farm"].nunique(), "land": land},
        "permitted": inputs.permitted.totals,
        "left_out": {reason: int(count) for reason, count in inputs.fleet.left_out["reason"].value_counts().items()},
        "unchecked": kind_counts(decision.turbines["unchecked"]),
        "not_assessed": assessed_nowhere(decision.turbines),
    }


def describe_study(
    file: StudyFile, rule_set: RuleSet, wind_files: list[Path], notices: list[Notice], kinds: Collection[str] = ()
) -> dict[str, Any]:
    """`kinds` are those that whole sources were sorted into. `notices.in_english` makes the result fit for JSON."""
    settings = file.settings
    own_rules = [path for path in rule_set.paths if not path.is_relative_to(LAYERS)]
    return {
        "format_version": FORMAT_VERSION,
        "name": settings.name,
        "year": settings.year,
        "sample": settings.sample,
        "not_assessed": list(NOT_ASSESSED),
        **summary_of(notices),
        "rule_set": rule_set.title,
        "rules": [
            {
                "kind": rule.kind,
                "distance": rule.distance.text,
                "required_m": [_rounded(rule.metres(turbine)) for turbine in settings.candidates()],
                "basis": rule.basis,
                "source": rule.source,
                "date": rule.date,
                "effect": rule.effect,
                "states": rule.states and sorted(rule.states),
            }
            for rule in rule_set.rules
            if not rule.optional or rule.kind in kinds or any(layer.kind == rule.kind for layer in settings.layers)
        ],
        "figures": {key: vars(figure) for key, figure in file.figures.items()},
        "assumptions": [key for key, figure in file.figures.items() if figure.basis == "assumption"],
        "settings": relative(settings.model_dump(), file.path.parent),
        **provenance(settings.seed, [*file.named_files(), *wind_files, *own_rules], file.path.parent),
    }


def provenance(seed: int | None, inputs: list[Path], folder: Path) -> dict[str, Any]:
    return {
        "seed": seed,
        "versions": dict(_versions()),
        "input_hashes": {relative(path, folder): fingerprint(path) for path in inputs},
    }


@cache
def _versions() -> dict[str, str]:
    libraries = {library: version(library) for library in _LIBRARIES}
    return {"geowind": geowind.__version__, "python": platform.python_version(), **libraries}


def totals_of(decision: Decision) -> dict[str, Any]:
    turbines = decision.turbines
    new = decision.new_turbines
    buildable = decision.plan.buildable
    assert buildable is not None

    def of(rows: pd.DataFrame) -> dict[str, Any]:
        return size_of(rows) | {"net_gwh": round(float(rows["net_mwh"].sum()) / 1000, 3)}

    dismantled = turbines["dismantling_year"].dropna().value_counts().sort_index()
    return {
        **of(turbines),
        "value_eur": round(float(turbines["value_eur"].sum())),
        "gain_eur": round(float(turbines["gain_eur"].sum())),
        "known_successors": int(turbines["known_successor_year"].le(decision.course.years[-1]).sum()),
        "allowed_in_place": int(turbines["allowed_in_place"].sum()),
        "strategies": {strategy: of(turbines[turbines["strategy"] == strategy]) for strategy in STRATEGIES},
        "buildable": {"turbines": buildable.parent.size, "rated_mw": round(float(turbines["buildable_mw"].sum()), 3)},
        "new": {
            **of(new),
            "provisional": int(new["provisional"].sum()),
            "crowded": int(new["crowded"].sum()),
            "upper_bound": bool(
                new["provisional"].any() or new["crowded"].any() or WIND_AREA in kind_counts(new["unchecked"])
            ),
        },
        "likely": likely_totals(decision),
        "dismantled_by_year": {str(year): int(count) for year, count in dismantled.items()},
    }


def likely_totals(decision: Decision) -> dict[str, Any]:
    """What the forecast expects by 1 January of the horizon's year."""
    last = decision.totals_by_year.iloc[-1]
    figures = last.filter(regex="^likely_").round(3)
    return {"year": int(last["year"])} | {name.removeprefix("likely_"): float(one) for name, one in figures.items()}


def _rounded(figure: float) -> float | None:
    return None if math.isnan(figure) else round(figure, 5)


def relative(value: Any, folder: Path) -> Any:
    """Settings as JSON holds them, with paths as the study file has them: results get passed on, folders should not."""
    if isinstance(value, Path):
        same_drive = value.absolute().drive == folder.absolute().drive
        return Path(os.path.relpath(value, folder)).as_posix() if same_drive else value.as_posix()
    if isinstance(value, dict):
        return {f"{key:g}" if isinstance(key, float) else key: relative(item, folder) for key, item in value.items()}
    return [relative(item, folder) for item in value] if isinstance(value, list | tuple) else value
