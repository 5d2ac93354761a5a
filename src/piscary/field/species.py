"""Common names from the codes that agencies use, and what a fish of each could be."""

from piscary.biology.size_categories import SIZE_CATEGORIES, split_habitat
from piscary.field.table import words

_OTHER_NAMES = {
    "Black Bullhead": "blb",
    "Black Crappie": "blc bcr bkc",
    "Blue Catfish": "bcf",
    "Bluegill": "blg bg bgl bluegillsunfish",
    "Brook Trout": "bkt brook",
    "Brown Bullhead": "brb",
    "Brown Trout": "bnt brown",
    "Burbot": "bur",
    "Channel Catfish": "ccf chc",
    "Common Carp": "cap carp",
    "Cutthroat Trout": "cut yct wct cutthroat",
    "Flathead Catfish": "fcf fhc",
    "Freshwater Drum": "frd fwd",
    "Green Sunfish": "gsf",
    "Lake Trout": "lat lkt",
    "Largemouth Bass": "lmb largemouth",
    "Muskellunge": "mue musky muskie",
    "Northern Pike": "nop npk pike",
    "Pumpkinseed": "pmk pks",
    "Rainbow Trout": "rbt rainbow",
    "Rock Bass": "rkb",
    "Sauger": "sar sgr",
    "Smallmouth Bass": "smb smallmouth",
    "Spotted Bass": "spb",
    "Striped Bass": "stb",
    "Walleye": "wae wal wye",
    "White Bass": "whb",
    "White Crappie": "whc wcr",
    "Yellow Perch": "yep ylp",
}
_BY_LETTERS = {
    letters: name
    for name in SIZE_CATEGORIES
    for letters in ("".join(words(name)), *_OTHER_NAMES.get(name, "").split())
}

# Fulton's condition factor at quality length, rounded from the standard weights compiled in FSA.
_BY_CONDITION = {
    0.65: "Chain Pickerel|Northern Pike",
    0.75: "Burbot|Muskellunge",
    1.0: "Blue Catfish|Bull Trout|Channel Catfish|Lake Trout|Sauger|Saugeye|Walleye",
    1.15: "Brook Trout|Brown Trout|Cutthroat Trout|Flathead Catfish|Freshwater Drum"
    "|Rainbow Trout|Striped Bass",
    1.4: "Black Crappie|Brown Bullhead|Common Carp|Largemouth Bass|Palmetto Bass|Smallmouth Bass"
    "|Spotted Bass|White Bass|White Crappie|Yellow Perch",
    1.6: "Black Bullhead|White Perch",
    2.1: "Bluegill|Green Sunfish|Pumpkinseed|Redear Sunfish|Rock Bass",
}
CONDITION = {name: usual for usual, names in _BY_CONDITION.items() for name in names.split("|")}
LONG_LIVED = frozenset(
    {"Lake Trout", "Freshwater Drum", "Common Carp", "Paddlefish"}
    | {"Blue Catfish", "Channel Catfish", "Flathead Catfish"}
)
"""Those of which many fish in a survey are assumed able to pass 30 years."""


def common_name(label: str) -> str | None:
    """The species with published size categories that a name or code stands for, if any."""
    parts = words(split_habitat(label)[0])
    return _BY_LETTERS.get("".join(parts)) or _BY_LETTERS.get("".join(reversed(parts)))


def full_name(label: str) -> str | None:
    """The common name, with any habitat that follows it, as in "Brown Trout (stream)"."""
    name, bare = common_name(label), split_habitat(label)[0]
    return name and name + label[len(bare) :]
