"""The headers under which registers give each fact about a turbine."""

import re
from collections.abc import Mapping

from geowind.inputs.layers import X_HEADERS, Y_HEADERS
from geowind.inputs.table import Glossary, header_key

_OF_TURBINE = "(derwindenergieanlage|dereinheit)?"

VAGUE_DATE = "year|jahr|datum"

# Shapefiles cut a header after ten letters. The Danish register has each in two languages.
GLOSSARY: Glossary = {
    "id": (
        "id",
        "(unit|turbine|wea|wka|anlagen?|case)id|mastr(nr|nummer)(dereinheit)?|einheitmastrnummer|.*gsrn",
        "(wea|wka|anlagen|anl|turbine)?(nr|nummer|no|number)",
    ),
    "lon": X_HEADERS,
    "lat": Y_HEADERS,
    "rated_kw": (
        "ratedkw|tcap|kapacitetkw|generatoroutputelectricity",
        "(rated|nominal|installed)?(power|capacity|rating)?(in)?[km]w",
        f"(nettonenn|nenn)leist(u|ung)?{_OF_TURBINE}(in)?([km]w)?|nettonennl",
        f"(brutto|installierte|inst|elektrische|el)?leistung{_OF_TURBINE}(in)?([km]w)?|bruttoleis"
        "|(rated|nominal|installed)?(power|capacity|rating)",
    ),
    "hub_height_m": (f"(hubheight|heighthub|nabenhoehe|navhoejde){_OF_TURBINE}(in)?m?", "nhm?|hub|thh|nabe|nabenhohe"),
    "rotor_diameter_m": (
        f"rotor(diameter|diam|d|durchmesser|durch|durchm){_OF_TURBINE}(in)?m?",
        "rotorm?|diameterm?|durchmesserm?|t?rdm?",
    ),
    "tip_height_m": ("(tipheight|totalheight|gesamthoehe?)(in)?m?|tttlh",),
    "commissioned": (
        "commissioned|commissioning(date|year)?|dateof(commissioning|originalconnectiontogrid)|datoforoprindeligne.*",
        f"(datumder)?inbetriebnahme(datum|jahr)?{_OF_TURBINE}|inbetriebn?|inbetriebseit",
        "ibn(datum|jahr)?|baujahr|startdate|(year)?built|pyear",
        VAGUE_DATE,
    ),
    "model": (
        "t?model|modell|turbine(type|model)|typenbezei(chnung)?|(anlagen|wea|wka)typ|typebetegnelse|typedesignation",
        "type|typ",
    ),
    "manufacturer": (f"manufacturer?|maker|hersteller{_OF_TURBINE}|tmanu|fabrikat",),
    "state": ("bundesland|federalstate|state",),
    "farm": (
        "(wind)?farmname",
        "farm|windfarm|windpark(name)?|parkname|name(des)?windparks?|pname",
    ),
    "municipality": ("municipalitykey|(amtlicher)?gemeindeschluessel|ags(vg\\d+)?|gkz|gemneu", "municipality"),
    "status": ("(einheit)?betriebsstatus|(anlagen)?status|planstd",),
    "system_status": ("einheitsystemstatus",),
    "technology": ("energietraeger|energysource|einheittyp",),
    "kind": ("technolog(y|ie)|(anlagen|energie|erzeugungs)art",),
    "setting": ("lage(dereinheit)?|windanlandoderaufsee|typeoflocation|typeafplacering|t?offshore",),
    "eeg_number": ("mastrnrdereeganlage|eegmastrnummer",),
    "retired": (
        "datum(der)?endgueltigen?stilllegung|stilllegung(sdatum)?|retired|decommissioned|decommissioningdate"
        "|dateofdecommissioning|datoforafmeldning",
    ),
    "paused": ("datum(des)?beginns?(der)?voruebergehenden?stilllegung",),
    "planned_date": ("planned(date|year|start|commissioning(date)?)|(datumder)?geplante[ns]?inbetriebnahme(datum)?",),
    "permit_date": ("permitdate|genehmigungsdatum|genehmigtam", "registrierungsdatum(dereinheit)?|registrationdate"),
    "flags": ("flags",),
    "opex_eur": ("(opex|(yearly|annual)?costs?|betriebskosten)(in)?(eur)?(peryear|year|projahr|jahr|a)?",),
    "contract_price_eur_mwh": ("(contractprice|ppa(price|preis)?|vertragspreis)(in)?(eur)?(per)?(mwh)?",),
    "tariff_eur_mwh": ("(tariff|anzulegenderwert)(in)?(eur)?(per)?mwh",),
    "funding_end": ("fundingend|foerderende",),
    "contract_end": ("contractend|vertragsende",),
    "lease_end": ("leaseend|pachtende",),
    "permit_end": ("permitend|genehmigungsende",),
    "noise_curtailment": ("noisecurtailment|schallverlust",),
    "sound_power_db": ("soundpower(in)?dba?",),
    "bat_curtailment": ("batcurtailment|fledermausverlust",),
    "grid_limit_kw": ("(gridlimit|netzanschlussleistung)(in)?kw",),
    "curtailment": ("curtailment|abschaltverlust",),
}

OPERATING = re.compile(r"|inbetrieb(?!nahme).*|betrieb|amnetz|operating|operational|inoperation|active|running|online")
NOT_OPERATING = re.compile(
    r"plan|vorinbetrieb|verfahren|deaktiv|geloescht|stillgelegt|ausserbetrieb|abgebaut|rueckgebaut|genehmigt|beantragt|i[mn]bau|rueckbau|demont|nicht|stillstand"
    r"|abgerissen|abgelehnt|antrag|genehmigung|vorbescheid|zurueckge|withdrawn|rejected|demolished"
    r"|retired|decommission|dismantled|construction|approved|permitted|proposed|cancel|inactive|shut|removed|offline|^no"
)
PERMITTED = re.compile(
    r"inplanung|geplant|genehmigt|i[mn]bau|vorinbetriebnahme|planned|permitted|approved|(under|in)?construction"
)
SHUT_DOWN = re.compile(
    r"stillgelegt|ausserbetrieb|abgebaut|rueckgebaut|rueckbau|demont|stillstand|abgerissen"
    r"|demolished|retired|decommission|dismantled|inactive|shut|removed|offline"
)
GONE = re.compile(r"decommissioned|retired|dismantled|planned|inactive")
"""Under `state`, which mostly holds a federal state."""
OTHER_PLANT = re.compile(r"solar.*|pv(anlage)?|photovolt.*|bio(gas|mass).*|wasser(kraft)?|hydro(power)?")
OFFSHORE = re.compile(r".*aufsee|hav|offshore|sea|1")
OSM_TAGS = ("generator:output:electricity", "height:hub", "rotor:diameter", "start_date", "model", "manufacturer")


def name_it(name: str) -> str:
    return f'Call the column "{name}", or name it in the study: columns = {{ {name} = "its header" }}.'


def glossary_with(chosen: Mapping[str, str]) -> Glossary:
    """The glossary, with the headers that the user names taking the place of the usual ones."""
    named = {name: (re.escape(header_key(header)),) for name, header in chosen.items()}
    return named | {name: headers for name, headers in GLOSSARY.items() if name not in named}
