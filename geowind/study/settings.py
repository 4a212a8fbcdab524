"""The keys of a study file."""

import datetime
import re
import unicodedata
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    field_validator,
    model_validator,
)

from geowind.errors import suggestion
from geowind.inputs.atlas import AtlasLevel
from geowind.inputs.fleet_columns import GLOSSARY
from geowind.inputs.languages import read_language
from geowind.inputs.layers import Source
from geowind.inputs.postgis import Database
from geowind.inputs.presets import ECONOMIC_PRESETS, read_default_spacing_rotors, read_default_turbines
from geowind.inputs.rule_sets import Distance
from geowind.language import Language
from geowind.law import LAW
from geowind.schema import NonNegative, Positive, Section, Share
from geowind.siting.formula import Formula
from geowind.siting.noise import BANDS
from geowind.siting.rules import WIND_AREA
from geowind.strategy.economics import Economics, number_or_points
from geowind.strategy.risk import Risk
from geowind.turbine import TurbineType, is_plausible_rotor
from geowind.units import STANDARD_DENSITY_KG_M3
from geowind.wind.atlas_correction import ANCHOR_HEIGHT_M
from geowind.wind.losses import Ageing
from geowind.wind.months import Fallbacks
from geowind.wind.rose import SECTORS

# ERA5 at 100 m: the mean of Berlin 2017 and Dithmarschen 2019. Sectors run clockwise from north.
NORTH_GERMAN_ROSE = (0.029, 0.023, 0.040, 0.069, 0.063, 0.064, 0.072, 0.106, 0.162, 0.168, 0.141, 0.063)


def _beside_the_study(given: Any, info: ValidationInfo) -> Path:
    if not isinstance(given, str | Path) or not str(given).strip() or re.search(r"[\x00-\x1f]", str(given)):
        raise ValueError(f'{given!r} is no path. Write it in quotes with forward slashes, as in "data/turbines.csv"')
    return (info.context or {})["folder"] / Path(str(given).replace("\\", "/")).expanduser()


def _kind(name: str) -> str:
    if not re.fullmatch(r"\w+(?:[ -]\w+)*", name):
        raise ValueError(f'"{name}" cannot name a kind of layer. Use letters, digits and underscores')
    return unicodedata.normalize("NFKC", name).lower()


def as_list(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


def _itself_or_file(given: Any, check: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
    return _beside_the_study(given, info) if isinstance(given, str | Path) else check(given)


or_file = WrapValidator(_itself_or_file)
"""Marks a key that may hold the path of a file in place of its content."""
File = Annotated[Path, BeforeValidator(_beside_the_study)]
Files = Annotated[list[File], BeforeValidator(as_list)]
Kind = Annotated[str, AfterValidator(_kind)]
Crs = Annotated[str, BeforeValidator(lambda given: f"EPSG:{given}" if isinstance(given, int) else given)]
Name = Annotated[str, Field(coerce_numbers_to_str=True)]


NoiseLimit = Annotated[float, Field(ge=30, le=70)]


def _level_or_spectrum(given: Any) -> Any:
    levels = as_list(given)
    numbers = all(isinstance(level, int | float) and 0 < level <= 115 for level in levels)
    if not numbers or len(levels) not in (1, BANDS) or max(levels) < 70:
        raise ValueError("give a sound power in dB(A), such as 106.5, or the eight octave bands from 63 Hz to 8 kHz")
    return given if len(levels) == BANDS else levels[0]


def _file_or_database(given: Any, info: ValidationInfo) -> Path | Database:
    if not isinstance(given, str) or not Database.fits(given):
        return _beside_the_study(given, info)
    if Database(given).holds_password:
        raise ValueError("a password here would be passed on with the results. Put it in PGPASSWORD or ~/.pgpass")
    return Database(given)


class Area(Section):
    path: Annotated[Any, BeforeValidator(_file_or_database)]
    layer: str | None = None
    where: str | None = None
    crs: Crs | None = None

    def source(self) -> Source:
        return Source(self.path, self.layer, self.where, self.crs)


class BoundarySettings(Area):
    name: str | None = None


class LayerSettings(Area):
    kind: Kind | None = None
    kinds: list[Kind] | None = None
    catalogue: Literal["osm", "geofabrik", "corine", "alkis"] | None = None
    x: str | None = None
    y: str | None = None
    values: Annotated[tuple[int, ...], BeforeValidator(as_list)] | None = None
    width_m: Annotated[NonNegative, Field(le=2000)] = 0
    max_tip_height_m: Positive | None = None
    noise_limit_db: NoiseLimit | str | None = None
    """A figure, or the column that holds one."""
    coverage: Area | None = None
    name: str | None = None
    """For wind areas: the column that names each."""

    @model_validator(mode="after")
    def _one_kind_or_many(self) -> Self:
        if self.kind and self.kinds:
            raise ValueError("give kind or kinds, not both")
        if not self.kind and (self.values or self.x or self.width_m or self.max_tip_height_m):
            raise ValueError("kind is missing. Add it")
        if self.name and self.kind != WIND_AREA:
            raise ValueError('name is the column that names the areas of a layer of the kind "wind_area". Remove it')
        return self

    def source(self) -> Source:
        return Source(self.path, self.layer, self.where, self.crs, self.x, self.y, self.values)


class FleetSettings(Section):
    path: File
    layer: str | None = None
    crs: Crs | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    power_curves: dict[str, File] = Field(default_factory=dict)
    planned: Annotated[Literal[False] | Path | None, or_file] = None
    planned_crs: Crs | None = None
    measured: File | None = None
    calibration_years: Annotated[list[int], BeforeValidator(as_list)] | None = None

    @field_validator("columns")
    @classmethod
    def _known_columns(cls, columns: dict[str, str]) -> dict[str, str]:
        columns = {{"x": "lon", "y": "lat"}.get(name, name): header for name, header in columns.items()}
        for name in columns:
            if name not in GLOSSARY:
                raise ValueError(f'unknown column "{name}". {suggestion(name, GLOSSARY)}')
        return columns


class AtlasFiles(Section):
    mean: File | None = None
    a: File | None = None
    k: File | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.a is None) != (self.k is None) or (self.mean is None) == (self.a is None):
            raise ValueError('give a raster of mean speeds, or { a = "...", k = "..." } for Weibull A and k')
        return self

    def level(self) -> AtlasLevel:
        return AtlasLevel(self.a or self.mean or Path(), self.k)


AtlasEntry = Annotated[AtlasFiles, BeforeValidator(lambda given: given if isinstance(given, dict) else {"mean": given})]


class WindSettings(Section):
    path: Files = Field(default_factory=list)
    atlas: dict[Annotated[float, Field(ge=5, le=500)], AtlasEntry] = Field(default_factory=dict)
    atlas_product: Literal["gwa4", "other"] | None = None
    atlas_correction: bool = True
    direction_convention: Literal["meteorological", "math"] = "meteorological"
    interpolation: Literal["loess", "bilinear", "nearest"] = "loess"
    loess_degree: Literal[0, 1, 2] = 2
    loess_nodes: Annotated[int, Field(ge=3, le=64)] = 12
    smoothing_ms: Annotated[NonNegative, Field(le=5)] = 0.0
    smoothing_share: Annotated[Share, Field(le=0.5)] = 0.05
    max_missing_share: Share = 0.1
    roughness_m: Annotated[Positive, Field(le=2)] = 0.1
    air_density_kg_m3: Annotated[float, Field(ge=0.6, le=1.5)] = STANDARD_DENSITY_KG_M3
    weibull_k: Annotated[float, Field(ge=1, le=4)] = 2.0
    wind_rose: Annotated[tuple[NonNegative, ...], Field(min_length=SECTORS, max_length=SECTORS)] = NORTH_GERMAN_ROSE

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if not self.path and not self.atlas:
            raise ValueError("give path (reanalysis files), atlas, or both")
        if len({files.k is None for files in self.atlas.values()}) > 1:
            raise ValueError("atlas must give either mean speeds or Weibull A and k, the same at every height")
        if self.corrects_atlas and not min(self.atlas) <= ANCHOR_HEIGHT_M <= max(self.atlas):
            raise ValueError("the correction of this atlas starts from 100 m. Add that height to atlas")
        if abs(sum(self.wind_rose) - 1) > 0.02:
            raise ValueError("the shares of wind_rose must add up to 1")
        return self

    @property
    def corrects_atlas(self) -> bool:
        return bool(self.atlas) and self.atlas_product == "gwa4" and self.atlas_correction

    def fallbacks(self) -> Fallbacks:
        return Fallbacks(self.roughness_m, self.air_density_kg_m3, self.weibull_k, self.wind_rose)


class Losses(Section):
    wake: Share | None = None
    availability: Share = 0.0
    electrical: Share = 0.0
    icing: Share = 0.0
    permit_curtailment: Share = 0.0
    grid_curtailment: Share | None = None
    other: Share = 0.0

    def unpaid(self) -> dict[str, float]:
        """The flat losses that cost the owner money. Wakes are worked out apart."""
        return self.model_dump(exclude={"wake", "grid_curtailment"})


def _as_points(given: Any) -> Any:
    return [(0, given)] if isinstance(given, int | float) else given


ShareCurve = Annotated[list[tuple[float, Share]], BeforeValidator(_as_points), WrapValidator(number_or_points)]
"""Points joined by straight lines and level beyond them. One number holds everywhere."""
_NOTHING = [(0.0, 0.0)]


class EnergySettings(Section):
    losses: Losses
    ageing_per_year: Annotated[Share, Field(lt=0.1)]
    downtime_by_age: ShareCurve = _NOTHING
    grid_curtailment_by_latitude: ShareCurve = _NOTHING
    negative_price_stops: ShareCurve = _NOTHING
    noise_allowance: Share = 0.0
    typical_wake: Share = 0.1
    wake_decay: Annotated[float, Field(ge=0.01, le=0.2)] | None = None

    @property
    def night_allowance(self) -> float:
        """What the flat losses hold for night modes. A turbine whose own loss to them is known gets it back."""
        return min(self.noise_allowance, self.losses.other)

    def ageing(self) -> Ageing:
        return Ageing(self.ageing_per_year, self.downtime_by_age)


class RuleSettings(Section):
    preset: str | None = None
    distances: dict[Kind, Distance] = Field(default_factory=dict)


class Candidate(Section):
    name: Name | None = None
    rated_kw: Positive
    rotor_diameter_m: Positive
    hub_height_m: Annotated[Positive, Field(le=400)]
    power_curve: File | None = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not is_plausible_rotor(self.rated_kw, self.rotor_diameter_m):
            raise ValueError(
                f"no turbine has {self.rated_kw:g} kW with a {self.rotor_diameter_m:g} m rotor. Check both"
            )
        if self.hub_height_m <= self.rotor_diameter_m / 2:
            raise ValueError("the rotor would touch the ground. Check hub_height_m and rotor_diameter_m")
        return self

    def type(self) -> TurbineType:
        name = self.name or f"{self.rated_kw / 1000:g} MW, {self.hub_height_m:g} m hub"
        return TurbineType(name, self.rated_kw, self.rotor_diameter_m, self.hub_height_m)


class RepoweringSettings(Section):
    layout: Literal["farm", "in_place"] = "farm"
    group_by: Literal["distance", "farm"] = "distance"
    farm_distance_m: Annotated[NonNegative, Field(le=10_000)] = 1000
    radius_m: Distance = LAW["repowering"]["radius"]
    wind_area_radius_m: Distance = LAW["repowering"]["wind_area_radius"]
    spacing_rotors: tuple[Annotated[float, Field(ge=1, le=15)], Annotated[float, Field(ge=1, le=15)]] = Field(
        default_factory=read_default_spacing_rotors
    )
    main_direction_deg: Annotated[float, Field(ge=0, le=360)] | None = None
    search_step_m: Annotated[float, Field(ge=20, le=500)] = 75
    grid_limits_kw: dict[str, Annotated[float, Field(ge=100)]] = Field(default_factory=dict)
    turbines: list[Candidate] = Field(default_factory=read_default_turbines, validate_default=True, min_length=1)
    max_tip_height_m: Literal["state", False] | float = "state"

    @model_validator(mode="before")
    @classmethod
    def _own_candidates_are_meant(cls, given: Any) -> Any:
        """The states' practice binds a study's own candidates only if the study says so."""
        return {"max_tip_height_m": False} | given if isinstance(given, dict) and "turbines" in given else given

    @field_validator("max_tip_height_m", mode="before")
    @classmethod
    def _a_tip_height(cls, given: Any) -> Any:
        if given is False or given == "state" or (isinstance(given, int | float) and 20 <= given <= 1000):
            return given
        raise ValueError('give a height from 20 to 1,000 m, "state" for each state\'s practice, or false for no limit')

    @field_validator("radius_m", "wind_area_radius_m")
    @classmethod
    def _within_reason(cls, radius: Any) -> Any:
        if radius is False or Formula(str(radius)).metres(TurbineType("", 6000, 170, 165)) > 3000:
            raise ValueError("give a radius from 0 to 3,000 m")
        return radius

    @field_validator("turbines")
    @classmethod
    def _largest_first(cls, turbines: list[Candidate]) -> list[Candidate]:
        return sorted(turbines, key=lambda turbine: (-turbine.type().tip_height_m, -turbine.rated_kw))


class EconomicSettings(Economics):
    preset: str = ECONOMIC_PRESETS[0]
    market_price_scenario: str | None = None
    """The name of the shipped path, where one is followed. geowind sets it."""
    trade_tax_table: File | None = None
    dismantling_table: File | None = None
    upkeep_table: File | None = None
    upkeep_share: Annotated[float, Field(ge=0, le=1)] = 0.5
    hourly_prices: Files = Field(default_factory=list)


class IncentiveSettings(Section):
    sites: Literal["fleet", "lattice"] | None = None
    spacing_m: Annotated[float, Field(ge=100)] = 1000
    turbine: Name | None = None
    max_grid_distance_m: Annotated[Positive, Field(le=200_000)] = 50_000  # Piel 2021, 4.4.2
    min_capacity_factor: Share = 0.22  # likewise
    degree: Annotated[int, Field(ge=1, le=6)] = 3
    reference_capacity_factor: Share | None = None
    volume_share: Annotated[Positive, Field(le=1)] = 0.25
    volume_mw: Positive | None = None
    cost_sd: Annotated[Share, Field(le=0.5)] = 0.05
    auctions: Annotated[int, Field(ge=1, le=10_000)] = 500
    ceiling_eur_mwh: Positive | None = None
    debt_share: Annotated[float, Field(ge=0, le=1, strict=True)] | None = None


class NoiseSettings(Section):
    enabled: bool = True
    """For night noise and shadow flicker alike."""
    dwelling_limit_db: NoiseLimit = 45  # TA Lärm 6.1, as OVG NRW 7 A 2127/00 applies it to open country
    settlement_limit_db: NoiseLimit = 40  # assumption: every settlement is a general residential area
    irrelevance_db: Annotated[float, Field(ge=6, le=10)] = 6  # TA Lärm 3.2.1(2)
    sound_power_db: dict[str, Annotated[Any, AfterValidator(_level_or_spectrum)]] = Field(default_factory=dict)
    """By a candidate's name, or a standing turbine's id or model."""


class MapSettings(Section):
    slider: bool = True


class Calendar(Section):
    """What must be known before a preset can be laid under the rest."""

    year: Annotated[int, Field(ge=2000, le=2100, default_factory=lambda: datetime.date.today().year + 1)]


class Settings(Calendar):
    name: Name
    sample: bool = False
    language: Literal["en", "de"] = "en"
    seed: Annotated[int, Field(ge=0)] = 1
    region: Area | None = None
    boundaries: BoundarySettings | None = None
    fleet: FleetSettings | None = None
    wind: WindSettings | None = None
    energy: EnergySettings
    layers: list[LayerSettings] = Field(default_factory=list)
    rules: RuleSettings = RuleSettings()
    repowering: RepoweringSettings = Field(default_factory=RepoweringSettings)
    economics: EconomicSettings
    risk: Risk
    incentives: IncentiveSettings = IncentiveSettings()
    noise: NoiseSettings = NoiseSettings()
    map: MapSettings = MapSettings()

    @model_validator(mode="after")
    def _one_limit_per_kind(self) -> Self:
        limits: dict[str | None, float | None] = {}
        for layer in self.layers:
            if limits.setdefault(layer.kind, layer.max_tip_height_m) != layer.max_tip_height_m:
                raise ValueError(
                    f'the layers of the kind "{layer.kind}" differ in max_tip_height_m. Give each limit its own kind'
                )
        return self

    @property
    def power_curves(self) -> dict[str, Path]:
        return self.fleet.power_curves if self.fleet else {}

    @property
    def say(self) -> Language:
        return read_language(self.language)

    def candidates(self) -> list[TurbineType]:
        return [candidate.type() for candidate in self.repowering.turbines]
