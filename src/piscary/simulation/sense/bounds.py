"""What is plausible. Every bound is assumed unless it names a source.

They are wide on purpose: they are to catch a slip of units, not to judge an unusual water.
"""

import functools
import math
import re
from typing import NamedTuple


class Guild(NamedTuple):
    """Species that are alike in abundance and shape, known by a word in their common names."""

    words: str
    biomass: tuple[float, float]
    """Of one species, in kg/ha."""
    fewest_stocked: float
    """Per hectare, in a year of stocking."""
    condition: tuple[float, float]
    """Fulton's K: 100,000 × grams / mm³."""
    stunted: float = 0.35
    """The least adult length, as a share of the species' trophy length."""
    shortest: float = 100
    """The same in mm, for a species with no published size categories."""
    most_natural: float = 2.5
    """The highest M of adults."""


_SMALL = "minnow|darter|shiner|dace|chub|goby|sculpin|madtom|smelt|anchovy|stickleback|killifish"
GUILDS = (
    Guild("sturgeon|paddlefish|gar", (0.005, 300), 0.005, (0.1, 2.5), shortest=400),
    Guild("muskellunge|musky|muskie", (0.02, 80), 0.02, (0.25, 1.5), shortest=400),
    Guild("lake trout|bull trout", (0.02, 100), 0.1, (0.4, 2.2), stunted=0.25),
    Guild("pike|pickerel", (0.1, 150), 0.1, (0.25, 1.5), shortest=150),
    Guild("walleye|sauger|saugeye|zander|pikeperch", (0.15, 120), 0.5, (0.4, 2), shortest=200),
    Guild("largemouth|smallmouth bass|spotted bass", (0.5, 120), 0.5, (0.6, 3), shortest=200),
    Guild("trout|salmon|kokanee|charr?|grayling", (0.15, 600), 1, (0.4, 2.5), 0.2, most_natural=6),
    Guild("bluegill|sunfish|pumpkinseed|crappie|rock bass", (0.5, 700), 1, (0.7, 4.5)),
    Guild("catfish|bullhead|carp|buffalo|shad|tilapia", (0.1, 2000), 0.5, (0.4, 4.5)),
    Guild(f"{_SMALL}|mudminnow|ruffe", (0.01, 1000), 1, (0.2, 4.5), shortest=25, most_natural=6),
)
OTHER = Guild("", (0.1, 1000), 0.5, (0.08, 5))
DIE_AFTER_SPAWNING = re.compile("salmon|kokanee|chinook|coho", re.IGNORECASE)

POND = 20.0
"""Hectares. A water up to this size may be fed, fertilised or flowing, and hold more."""
POND_MULTIPLE = 2.5
SMALL = 50.0
"""Hectares. In a water up to this size, a stock at its guild's least would be a handful."""
SMALL_MULTIPLE = 5.0
WHOLLY_USED = 20_000.0
"""Hectares. Fish and anglers may keep to a part of a larger water."""
MOST_TRIPS = 2000.0
FEWEST_TRIPS = 0.02
MOST_STOCKED = 100_000.0
"""These three are per hectare in a year."""
STOCKED_AS_DENSITY = 3000
TRIPS_AS_DENSITY = 300
"""Larger counts than these two are unlikely to have been meant per acre."""
MOST_CATCH_PER_TRIP = 150.0
CROWDING_MARGIN = 5.0
"""How far crowding or the environment might hold a stock below what its recruits imply."""

GIANT = 1.6
"""The greatest mean length of the oldest fish, as a multiple of the species' trophy length."""
LONGEST = 4000.0
"""The same in mm, for any species."""
FASTEST_GROWTH = 1.3
"""How far past their schedule fish may grow when growth varies."""
FAR_TOO_LONG = 4.0
"""A length this many times the largest fish's is a slip, even at the end of a sweep."""
EGGS_PER_GRAM = (0.2, 5000.0)
HEAVIEST_LARVA = 0.5
"""Grams at hatching."""

MOST_CUT_OFF = (0.5, 0.25)
"""The shares of biomass that may lie past the oldest age, unfished and fished."""
LEAST_FISHING, MOST_FISHING = 0.001, 6.0
"""F, when there is any fishing."""
MOST_HOOKING = 0.885
"""The highest of 252 estimates for freshwater fish (Hühn and Arlinghaus 2011, as abstracted)."""
FASTEST_PRODUCTION = 2.5
"""r, per year."""
MOST_APART = 200.0
"""The ratio of two amounts of one stock, past which they are unlikely to be in one unit."""

LOW_SPR = 0.2
RARELY = 1e-4
"""A bag that is filled on a smaller share of trips does nothing."""


@functools.lru_cache(maxsize=256)
def guild_of(species: str) -> Guild:
    name = " ".join(re.findall("[a-z]+", species.lower()))
    return next((each for each in GUILDS if re.search(rf"\b({each.words})\b", name)), OTHER)


def used_area(area: float) -> float:
    """The least part of a water, in hectares, over which its fish and anglers are spread."""
    return min(area, math.sqrt(area * WHOLLY_USED))


def sparsest(guild: Guild, area: float) -> float:
    """The least biomass, in kg, that would make a fishery on a water."""
    return guild.biomass[0] * used_area(area) * (SMALL_MULTIPLE if area <= SMALL else 1)


def richness(area: float) -> float:
    """The multiple of the upper bounds that a water of this size may reach."""
    return POND_MULTIPLE if area <= POND else 1.0
