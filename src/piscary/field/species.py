"""Common names from the codes that agencies use."""

from piscary.biology.size_categories import SIZE_CATEGORIES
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


def common_name(label: str) -> str | None:
    """The species with published size categories that a name or code stands for, if any."""
    parts = words(label)
    return _BY_LETTERS.get("".join(parts)) or _BY_LETTERS.get("".join(reversed(parts)))
