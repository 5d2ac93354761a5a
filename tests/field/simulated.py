"""Surveys simulated from known parameters. ``survey(600, seed=1)`` is the one that ships."""

import numpy as np
import pandas as pd

TRUTH = {
    "linf": 650,
    "k": 0.25,
    "t0": -0.4,
    "length_cv": 0.08,
    "log10_a": -5.45,
    "b": 3.18,
    "z": 0.5,
    "length_50": 400,
    "length_95": 480,
}


def survey(count, seed, aged_per_class=12):
    """Fish caught in May and September, with some of each 25 mm class aged and examined."""
    random = np.random.default_rng(seed)
    age = random.geometric(1 - np.exp(-TRUTH["z"]), count)
    month = random.choice([5, 9], count)
    mean = TRUTH["linf"] * (1 - np.exp(-TRUTH["k"] * (age + (month - 0.5) / 12 - TRUTH["t0"])))
    length = np.round(mean * random.normal(1, TRUTH["length_cv"], count))
    weight = 10 ** random.normal(TRUTH["log10_a"] + TRUTH["b"] * np.log10(length), 0.04)
    odds = 19 ** ((length - TRUTH["length_50"]) / (TRUTH["length_95"] - TRUTH["length_50"]))
    is_mature = random.random(count) < odds / (1 + odds)
    fish = pd.DataFrame(
        {
            "Date": [f"2024-{each:02}-15" for each in month],
            "Species": "Walleye",
            "Length (mm)": length.astype(int),
            "Weight (g)": np.round(weight).astype(int),
            "Maturity": np.where(is_mature, "mature", "immature"),
            "Age": pd.array(age, dtype="Int64"),
        }
    )
    unaged = fish.groupby([month, length // 25]).cumcount() >= aged_per_class
    fish.loc[unaged, ["Maturity", "Age"]] = None
    return fish.sort_values("Date", kind="stable").reset_index(drop=True)


def as_csv(table, **options):
    return table.to_csv(index=False, lineterminator="\n", **options).encode()
