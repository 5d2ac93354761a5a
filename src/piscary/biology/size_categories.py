"""Published length categories for proportional size distribution (PSD).

Lengths are each source's metric values. They were checked against the compilation in the R
package FSA, not against the papers. Brown trout and striped bass are the values for lakes,
unless a name such as "Brown Trout (stream)" chooses.
"""

import re
from typing import NamedTuple

from piscary.errors import nearest


class SizeCategories(NamedTuple):
    """The least total length of each category, in mm."""

    stock: float
    quality: float
    preferred: float
    memorable: float
    trophy: float
    source: str = "the scenario"


_GABELHOUSE = "Gabelhouse (1984)"

SIZE_CATEGORIES = {
    "Black Bullhead": SizeCategories(150, 230, 300, 390, 460, _GABELHOUSE),
    "Black Crappie": SizeCategories(130, 200, 250, 300, 380, _GABELHOUSE),
    "Blue Catfish": SizeCategories(300, 510, 760, 890, 1140, _GABELHOUSE),
    "Bluegill": SizeCategories(80, 150, 200, 250, 300, _GABELHOUSE),
    "Brook Trout": SizeCategories(200, 300, 400, 500, 600, "Hyatt (2000)"),
    "Brown Bullhead": SizeCategories(130, 200, 280, 360, 430, "Bister et al. (2000)"),
    "Brown Trout": SizeCategories(200, 300, 400, 500, 600, "Hyatt and Hubert (2001)"),
    "Bull Trout": SizeCategories(200, 400, 500, 650, 800, "Hyatt (2000)"),
    "Burbot": SizeCategories(200, 380, 530, 670, 820, "Fisher et al. (1996)"),
    "Chain Pickerel": SizeCategories(250, 380, 510, 630, 760, _GABELHOUSE),
    "Channel Catfish": SizeCategories(280, 410, 610, 710, 910, _GABELHOUSE),
    "Common Carp": SizeCategories(280, 410, 530, 660, 840, _GABELHOUSE),
    "Cutthroat Trout": SizeCategories(200, 350, 450, 600, 750, "Kruse and Hubert (1997)"),
    "Flathead Catfish": SizeCategories(350, 510, 710, 860, 1020, "Quinn (1991)"),
    "Freshwater Drum": SizeCategories(200, 300, 380, 510, 630, _GABELHOUSE),
    "Green Sunfish": SizeCategories(80, 150, 200, 250, 300, _GABELHOUSE),
    "Lake Trout": SizeCategories(300, 500, 650, 800, 1000, "Hubert et al. (1994)"),
    "Largemouth Bass": SizeCategories(200, 300, 380, 510, 630, _GABELHOUSE),
    "Muskellunge": SizeCategories(510, 760, 970, 1070, 1270, _GABELHOUSE),
    "Northern Pike": SizeCategories(350, 530, 710, 860, 1120, _GABELHOUSE),
    "Paddlefish": SizeCategories(410, 660, 840, 1040, 1300, "Brown and Murphy (1993)"),
    "Palmetto Bass": SizeCategories(250, 410, 510, 610, 710, "Dumont and Neely (2011)"),
    "Pumpkinseed": SizeCategories(80, 150, 200, 250, 300, _GABELHOUSE),
    "Rainbow Trout": SizeCategories(250, 400, 500, 650, 800, "Simpkins and Hubert (1996)"),
    "Redear Sunfish": SizeCategories(100, 180, 230, 280, 330, _GABELHOUSE),
    "Rock Bass": SizeCategories(100, 180, 230, 280, 330, _GABELHOUSE),
    "Sauger": SizeCategories(200, 300, 380, 510, 630, _GABELHOUSE),
    "Saugeye": SizeCategories(230, 350, 460, 560, 690, _GABELHOUSE),
    "Smallmouth Bass": SizeCategories(180, 280, 350, 430, 510, _GABELHOUSE),
    "Spotted Bass": SizeCategories(180, 280, 350, 430, 510, _GABELHOUSE),
    "Striped Bass": SizeCategories(300, 510, 760, 890, 1140, _GABELHOUSE),
    "Walleye": SizeCategories(250, 380, 510, 630, 760, _GABELHOUSE),
    "White Bass": SizeCategories(150, 230, 300, 380, 460, _GABELHOUSE),
    "White Crappie": SizeCategories(130, 200, 250, 300, 380, _GABELHOUSE),
    "White Perch": SizeCategories(130, 200, 250, 300, 380, _GABELHOUSE),
    "Yellow Perch": SizeCategories(130, 200, 250, 300, 380, _GABELHOUSE),
}


# Anderson gives only stock and quality, so the larger categories are those for the whole species.
_ANDERSON = "Anderson (1980) and Hyatt (2000)"
BY_HABITAT = {
    "Brook Trout": {
        "lake": SizeCategories(200, 330, 400, 500, 600, _ANDERSON),
        "stream": SizeCategories(130, 200, 400, 500, 600, _ANDERSON),
    },
    "Brown Trout": {
        "lake": SIZE_CATEGORIES["Brown Trout"],
        "stream": SizeCategories(150, 230, 300, 380, 460, "Milewski and Brown (1994)"),
    },
}
_HABITATS = {"lake": "lake", "lentic": "lake"} | dict.fromkeys(
    ("stream", "lotic", "river"), "stream"
)
_WITH_HABITAT = re.compile(
    rf"(.*[^\s(,-])[\s(,-]+({'|'.join(_HABITATS)})s?\)?\s*", re.IGNORECASE | re.ASCII
)


def _letters(name: str) -> str:
    return re.sub(r"[^a-z]", "", name.lower())


_BY_LETTERS = {_letters(name): name for name in SIZE_CATEGORIES}


def split_habitat(species: str) -> tuple[str, str]:
    """A name without the habitat that ends it, and "lake", "stream" or "" for that habitat."""
    match = _WITH_HABITAT.fullmatch(species[:200])
    return (match[1], _HABITATS[match[2].casefold()]) if match else (species, "")


def size_categories(species: str) -> SizeCategories | None:
    """A species' categories, whatever the case or spacing of its name; None if not listed.

    "(stream)" or "(lotic)", and "(lake)" or "(lentic)", choose where both are published.
    """
    name, habitat = split_habitat(species)
    listed = _BY_LETTERS.get(_letters(name), "")
    return BY_HABITAT.get(listed, {}).get(habitat) or SIZE_CATEGORIES.get(listed)


def nearest_species(species: str) -> str | None:
    """The listed species that a name may be a misspelling of."""
    name, habitat = split_habitat(species)
    match = nearest(name, SIZE_CATEGORIES, cutoff=0.7)
    return f"{match} ({habitat})" if habitat and match in BY_HABITAT else match
