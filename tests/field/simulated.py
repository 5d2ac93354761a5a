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


def netted(count, seed, *, linf, k, t0=0.0, z, caught_from=0, male_linf=None, year_class_sd=0.0):
    """Aged fish caught on 1 January, by gear that takes half of those ``caught_from`` mm long."""
    random = np.random.default_rng(seed)
    ages = np.arange(1, round(6 / z) + 6)
    numbers = np.exp(-z * ages + random.normal(0, year_class_sd, len(ages)))
    age = random.choice(ages, 100 * count, p=numbers / numbers.sum())
    sex = random.choice(["F", "M"], len(age))
    mean = np.where(sex == "M", male_linf or linf, linf) * (1 - np.exp(-k * (age - t0)))
    length = np.round(mean * random.normal(1, 0.08, len(age)))
    is_caught = length > caught_from * (1 + random.logistic(0, 0.05, len(age)))
    fish = pd.DataFrame({"tl_mm": length, "age": age, "sex": sex})
    return fish[is_caught].head(count).reset_index(drop=True)
