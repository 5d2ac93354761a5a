"""The usual headings of each thing that a field table may hold, the likeliest first."""

import re

from piscary.field.table import DataTable, words

HEADINGS = {
    role: tuple(names.split("|"))
    for role, names in {
        "species": "species|spp|sp|species code|spp code|species name|common name|spec|fish species"
        "|spc|taxon|espece|especie",
        "length": "total length|tl|length|len|tlen|tot len|tot length|length tl|fish length|lgth"
        "|lngth|lng|lt|fork length|fl|flen|standard length|sl|length at capture|lencap|mean length"
        "|mean tl|longueur|longueur totale|longitud|lange|laenge|size|l|mm|inches|inch|cm"
        "|inch group|inch class|cm group|cm class|mm group|size class|size group|length class"
        "|length group|length bin|lcat",
        "weight": "weight|wt|wgt|wght|mass|total weight|body weight|fish weight|round weight|rwt"
        "|wet weight|tw|poids|masse|peso|gewicht|w|grams|g|lbs|lb|pounds|kg|oz|ounces",
        "age": "final age|age final|consensus age|agreed age|age|otolith age|oto age|age at capture"
        "|agecap|fish age|spine age|scale age|age class|age group|annuli|edad|alter",
        # These help to find the heading row. Which column counts fish is told in tallies.py.
        "count": "count|number of fish|frequency|freq|qty|no caught|no fish|catch|number|no|n",
        "sex": "sex|gender|sexe|sexo",
        "maturity": "maturity|mature|mat|maturity stage|maturity status|is mature|gonad stage"
        "|maturite|stage",
        "month": "month|mon|mo|capture month|sample month|mois",
        "date": "date|sample date|capture date|survey date|collection date|date caught|set date"
        "|date time|datum|fecha|season",
        "year": "year|yr|sample year|survey year|year class|yrclass|brood year|release year"
        "|year tagged|tag year|annee",
        "water": "lake|water|waterbody|water body name|reservoir|lake name|river|stream",
        "stock": "stock|spawners|spawning stock|ssb|spawning biomass|adults|escapement|eggs|s",
        "recruits": "recruits|recruitment|recruit|rec|returns|r",
        "harvest": "harvest|harvested|kept|fish kept|number kept|harvest per trip|creel|catch",
        "trips": "trips|anglers|angler days|no trips|number of trips|no anglers|number of anglers"
        "|no of trips|no of anglers|frequency|freq|count|n",
        "bag": "bag|bag limit|limit|creel limit",
        "tagged": "tagged|number tagged|released|releases|marked|banded|tags|n",
        "catch": "catch|yield|landings|harvest|total catch",
        "effort": "effort|fishing effort|hours|angler hours|days",
        "cpue": "cpue|catch rate|cpe|index|abundance index|catch per effort",
    }.items()
}
ALL_HEADINGS = tuple(name for names in HEADINGS.values() for name in names)

# A longer heading may name the measure among other words, unless they make it another measure.
_KEY_WORDS = {
    "length": {"length", "tl", "len", "fl"},
    "weight": {"weight", "wt", "mass"},
    "age": {"age"},
    "species": {"species", "spp"},
    "date": {"date"},
}
_OTHER_MEASURES = re.compile(
    r"bc|back|gonad|liver|stomach|net|station|site|reach|head|rel|relative|standard|log\d*|ln"
    r"|structure|method|radius|units?|type|sd|se|min|max|prey|mesh|boat|trawl|effort|gear|girth|ovary"
    r"|error|confidence|\d+"
)
_SCALE = re.compile(r"(0?\.1|1/10|\d+)[- _]?(?=in|mm|cm)", re.IGNORECASE)
_DATE = r"(19|20)\d\d[-/]\d\d?[-/]\d\d?\b|\d\d?(/\d\d?/|[- ][A-Za-z]{3,9}[- ])(\d\d){1,2}\b"


def is_grouped(heading: str) -> bool:
    """Whether a heading names classes of length, and not their middles."""
    text = " ".join(words(heading))
    names = r"group|grp|class|\bbin\b|interval|lcat|categ|\blower\b|\bmin\b|(len|length|tl)bin"
    return bool(re.search(names, text)) and "mid" not in text


def guess_column(table: DataTable, role: str) -> str | None:
    """The column that holds ``role``, going by the headings; None if there is none."""
    return next(iter(candidates(table, role)), None)


def candidates(table: DataTable, role: str) -> list[str]:
    """Every column whose heading suits ``role``, the likeliest first."""
    found = dict.fromkeys(filter(None, map(table.find, HEADINGS[role])))
    for column in table.columns:
        parts = words(_SCALE.sub(" ", column))
        if role == "length" and is_grouped(column) and {"inch", "cm", "mm"} & set(parts):
            parts.append(role)
        if _KEY_WORDS.get(role, set()) & set(parts) and not any(
            map(_OTHER_MEASURES.fullmatch, parts)
        ):
            found[column] = None
    if role == "date":
        found |= dict.fromkeys(each for each in table.columns if _holds_dates(table, each))
    usable = [column for column in found if table.cells[column].any()]
    if role not in ("length", "weight"):
        return usable

    def drawbacks(column: str) -> tuple[bool, bool, bool]:
        parts = set(words(column))
        return (
            not any(re.match(r"[.,]?0*[1-9]|0[.,]", text) for text in table.cells[column].unique()),
            role == "length" and is_grouped(column),
            bool(parts & {"fl", "fork", "sl", "standard", "otolith"}),
        )

    return sorted(usable, key=drawbacks)


def _holds_dates(table: DataTable, column: str) -> bool:
    texts = table.cells[column].head(200)
    return bool(texts.str.match(_DATE).mean() > 0.8)
