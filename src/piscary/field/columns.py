"""The usual headings of each thing that a field table may hold, the likeliest first."""

import re

from piscary.field import cells
from piscary.field.species import common_name
from piscary.field.table import DataTable, words

HEADINGS = {
    role: tuple(names.split("|"))
    for role, names in {
        "species": "species|spp|sp|species code|spp code|species name|common name|spec|fish species"
        "|spc|taxon|espece|especie|spec code|sp code|spc code|spcode|sp name|spname|spec name"
        "|sp id|spec id|taxon code|taxa|scientific name|art|fischart",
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
        "water": "|".join(
            f"{water} {label}".strip()
            for water in ("lake", "water", "waterbody", "reservoir", "river", "stream", "pond")
            for label in ("", "name", "code", "id")
        )
        + "|wbic",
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
NOT_TOTAL = frozenset({"fl", "fork", "sl", "standard"})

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
# Scales, and then spines and rays, lose the annuli of old fish. The most trusted come first.
_STRUCTURES = (r"oto(liths?)?|cleithr(um|a)", r"spines?|(fin)?rays?|opercle|vertebrae?", r"scales?")
_AGREED = r"c|cons|consensus|final|agreed"
_STRUCTURE_ALONE = re.compile(
    rf"({_AGREED})?({'|'.join(_STRUCTURES)})(age|annuli|rings)?({_AGREED}|(r|reader)?\d)?"
)
_AGE_WITH_UNIT = re.compile(r"age(in)?(years|yrs?|months?|mos?|weeks|days)")
_IDENTIFIER = re.compile(
    r"(unique)?(fish|specimen|individual|indiv|ind|(pit|floy)?tag|pit|envelope|serial)"
    r"(id|no|nr|num|number|code|key)?|u?id|idfish"
)
_SCALE = re.compile(r"(0?\.1|1/10|\d+)[- _]?(?=in|mm|cm)", re.IGNORECASE)
_DATE = re.compile(
    r"(19|20)\d\d[-/]\d\d?[-/]\d\d?\b|\d\d?(/\d\d?/|[- ][A-Za-z]{3,9}[- ])(\d\d){1,2}\b"
)


def is_grouped(heading: str) -> bool:
    """Whether a heading names classes of length, and not their middles."""
    text = " ".join(words(heading))
    names = r"group|grp|class|\bbin\b|interval|lcat|categ|\blower\b|\bmin\b|(len|length|tl)bin"
    return bool(re.search(names, text)) and "mid" not in text


def names_fish(heading: str) -> bool:
    """Whether a heading is that of an identifier for each fish."""
    return bool(_IDENTIFIER.fullmatch("".join(words(heading.replace("#", " no ")))))


def is_other_measure(heading: str) -> bool:
    """Whether a heading says that it is of the gear, an organ or the like."""
    return any(_OTHER_MEASURES.fullmatch(word) for word in words(heading) if not word.isdecimal())


def guess_column(table: DataTable, role: str) -> str | None:
    """The column that holds ``role``, going by the headings; None if there is none."""
    return next(iter(candidates(table, role)), None)


def candidates(table: DataTable, role: str) -> list[str]:
    """Every column whose heading suits ``role``, the likeliest first."""
    return list(table.once(role, lambda: _candidates(table, role)))


def _candidates(table: DataTable, role: str) -> list[str]:
    found = dict.fromkeys(filter(None, map(table.find, HEADINGS[role])))
    for column in table.columns:
        parts = words(_SCALE.sub(" ", column))
        if role == "length" and is_grouped(column) and {"inch", "cm", "mm"} & set(parts):
            parts.append(role)
        if _KEY_WORDS.get(role, set()) & set(parts) and not any(
            map(_OTHER_MEASURES.fullmatch, parts)
        ):
            found[column] = None
    if role in _BY_CONTENT:
        found |= dict.fromkeys(each for each in table.columns if _BY_CONTENT[role](table, each))
    usable = [column for column in found if any(table.texts(column))]
    if role == "age":
        return sorted(usable, key=_distrust)
    if role not in ("length", "weight"):
        return usable

    def drawbacks(column: str) -> tuple[bool, bool, bool]:
        parts = set(words(column))
        return (
            not any(re.match(r"[.,]?0*[1-9]|0[.,]", text) for text in table.texts(column)),
            role == "length" and is_grouped(column),
            bool(parts & {*NOT_TOTAL, "otolith"}),
        )

    return sorted(usable, key=drawbacks)


def _holds_dates(table: DataTable, column: str) -> bool:
    texts = table.cells[column].to_numpy()[:200]
    return sum(bool(_DATE.match(text)) for text in texts) > 0.8 * len(texts)


def could_be_ages(table: DataTable, column: str) -> bool:
    """Whether a column holds whole numbers such as fish have for ages, and many of them twice."""
    texts = [text for text in table.texts(column)[:200] if not cells.is_missing(text)]
    ages = [age for age in map(cells.age, texts) if 0 <= age <= 120 and age % 1 == 0]
    is_repeated = len(texts) <= 0.6 * len(table.cells)
    return is_repeated and len(ages) >= max(3, 0.75 * len(texts)) and min(ages) <= 15


def _holds_ages(table: DataTable, column: str) -> bool:
    letters = "".join(words(column))
    return bool(_AGE_WITH_UNIT.fullmatch(letters)) or (
        bool(_STRUCTURE_ALONE.fullmatch(letters)) and could_be_ages(table, column)
    )


def _holds_species(table: DataTable, column: str) -> bool:
    """One short word, such as Pike or WAL, might as well name a lake."""
    texts = [text for text in table.texts(column)[:40] if text]
    names = [text for text in texts if text[0].isalpha() and common_name(text[:60])]
    is_plain = len(names) > 1 or any(common_name(text) == text.title() for text in names)
    if not is_plain or len(names) < len(texts) / 2 or is_other_measure(column):
        return False
    return (table.cells[column] != "").mean() > 0.9 and column not in candidates(table, "water")


_BY_CONTENT = {"date": _holds_dates, "age": _holds_ages, "species": _holds_species}


def _distrust(heading: str) -> tuple[float, bool]:
    """A final age comes first, and one of no named structure comes after otoliths."""
    letters = "".join(words(heading))
    is_agreed = any(re.fullmatch(_AGREED, word) for word in words(heading))
    for place, structure in enumerate(_STRUCTURES):
        if re.search(structure, letters):
            return place, not is_agreed
    is_final = re.fullmatch(rf"({_AGREED})?age(final|(in)?(y|yrs?|years))?", letters)
    return -1 if is_final else 0.5, False
