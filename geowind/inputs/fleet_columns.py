"""The headers under which registers give each fact about a turbine."""

import re
from collections.abc import Mapping

from geowind.inputs.layers import X_HEADERS, Y_HEADERS
from geowind.inputs.table import Glossary, header_key

_OF_TURBINE = "(derwindenergieanlage|dereinheit)?"

VAGUE_DATE = "year|jahr|datum"

GLOSSARY: Glossary = {
    "id": ("id", "(unit|turbine|wea)id|mastr(nr|nummer)(dereinheit)?|einheitmastrnummer", "(wea|anlagen)?(nr|nummer)"),
    "lon": X_HEADERS,
    "lat": Y_HEADERS,
    "rated_kw": (
        "ratedkw",
        "(rated|nominal|installed)?(power|capacity|rating)?(in)?[km]w",
        f"(nettonenn|nenn)leist(ung)?{_OF_TURBINE}(in)?([km]w)?",
        f"(brutto|installierte)?leistung{_OF_TURBINE}(in)?([km]w)?|(rated|nominal|installed)?(power|capacity|rating)",
    ),
    "hub_height_m": (f"(hubheight|nabenhoehe){_OF_TURBINE}(in)?m?", "nh|hub"),
    "rotor_diameter_m": (f"rotor(diameter|diam|d|durchmesser){_OF_TURBINE}(in)?m?", "rotorm?|diameterm?|rd"),
    "commissioned": (
        "commissioned|commissioning(date|year)?",
        f"inbetriebnahme(datum|jahr)?{_OF_TURBINE}",
        "ibn(datum|jahr)?|baujahr|startdate|(year)?built",
        VAGUE_DATE,
    ),
    "model": ("model|modell|turbine(type|model)|typenbezeichnung|anlagentyp", "type|typ"),
    "manufacturer": (f"manufacturer|maker|hersteller{_OF_TURBINE}",),
    "state": ("bundesland|federalstate|state",),
    "farm": (
        "(wind)?farmname",
        "farm|windfarm|windpark|name(des)?windparks?",
    ),
    "municipality": ("municipalitykey|(amtlicher)?gemeindeschluessel|ags(vg\\d+)?", "municipality"),
    "status": ("(einheit)?betriebsstatus|status|planstd",),
    "technology": ("energietraeger|energysource",),
    "retired": ("datum(der)?endgueltigen?stilllegung|retired|decommissioned|decommissioningdate",),
    "flags": ("flags",),
    "opex_eur": ("(opex|(yearly|annual)?costs?|betriebskosten)(in)?(eur)?(peryear|year|projahr|jahr|a)?",),
    "contract_price_eur_mwh": ("(contractprice|ppa(price|preis)?|vertragspreis)(in)?(eur)?(per)?(mwh)?",),
    "tariff_eur_mwh": ("(tariff|anzulegenderwert)(in)?(eur)?(per)?mwh",),
    "funding_end": ("fundingend|foerderende",),
    "contract_end": ("contractend|vertragsende",),
    "lease_end": ("leaseend|pachtende",),
    "permit_end": ("permitend|genehmigungsende",),
    "noise_curtailment": ("noisecurtailment|schallverlust",),
    "bat_curtailment": ("batcurtailment|fledermausverlust",),
    "grid_limit_kw": ("(gridlimit|netzanschlussleistung)(in)?kw",),
    "curtailment": ("curtailment|abschaltverlust",),
}

OPERATING = re.compile(r"|inbetrieb(?!nahme).*|betrieb|amnetz|operating|operational|inoperation|active|running|online")
NOT_OPERATING = re.compile(
    r"plan|stillgelegt|ausserbetrieb|abgebaut|rueckgebaut|genehmigt|beantragt|i[mn]bau|rueckbau|demont|nicht|stillstand"
    r"|retired|decommission|dismantled|construction|approved|proposed|cancel|inactive|shut|removed|offline|^no"
)


def glossary_with(chosen: Mapping[str, str]) -> Glossary:
    """The glossary, with the headers that the user names taking the place of the usual ones."""
    named = {name: (re.escape(header_key(header)),) for name, header in chosen.items()}
    return named | {name: headers for name, headers in GLOSSARY.items() if name not in named}
