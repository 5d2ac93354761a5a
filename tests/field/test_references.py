"""Fits against FSA 0.10.0 and independent refits of published data."""

import json

import numpy as np
import pandas as pd
import pytest

from piscary import InputError, fit
from piscary.biology.size_categories import SizeCategories
from piscary.field.age_length_key import expand
from piscary.field.drafts.observed import Seen
from piscary.field.layouts.opening import open_records

METHODS = {
    "von_bertalanffy": ("growth", "von-bertalanffy"),
    "gompertz": ("growth", "gompertz"),
    "weight_length": ("weight", None),
    "catch_curve": ("mortality", "catch-curve"),
    "catch_curve_weighted": ("mortality", "weighted"),
    "chapman_robson_Smithetal": ("mortality", "chapman-robson"),
    "ricker": ("recruitment", "ricker"),
    "beverton_holt": ("recruitment", "beverton-holt"),
}
NAMES = {"Linf": "linf", "K": "k", "gi": "k", "ti": "t0", "Z": "z", "S": "survival"}
ROLES = {"len": "length", "wt": "weight", "catch": "count"}


def cases(shared, method):
    found = json.loads((shared / "reference/estimators.json").read_text())["cases"]
    chosen = [each for each in found if each["method"] == method]
    assert chosen
    return [(each, next(shared.glob(f"data/*/{each['dataset']}.csv"))) for each in chosen]


def estimates(*arguments, **options):
    return fit(*arguments, **options).summary().set_index("parameter")


@pytest.mark.parametrize("name", METHODS)
def test_fsa(shared, name):
    kind, method = METHODS[name]
    for case, path in cases(shared, name):
        options = {ROLES.get(role, role): column for role, column in case["columns"].items()}
        options["ages"] = "2:7" if kind == "mortality" else None
        table = estimates(kind, path, method=method, where=case["rows_where"], **options)
        found = {
            **table["estimate"],
            "Z_lower95": table["lower"].get("z"),
            "Z_upper95": table["upper"].get("z"),
        }
        tolerance = case["suggested_rel_tol"]
        for key, value in case["estimates"].items():
            if key != "rss":
                assert found[NAMES.get(key, key)] == pytest.approx(value, rel=tolerance), key
        for key, value in case["standard_errors"].items():
            if key != "S":  # FSA widens only the error of Z for overdispersion.
                assert table["se"][NAMES.get(key, key)] == pytest.approx(value, rel=tolerance), key


def test_age_length_key(shared):
    ((case, path),) = cases(shared, "age_length_key")
    fish = pd.read_csv(path).rename(columns={"tl": "length"}).assign(count=1.0)
    aged, unaged = fish.dropna(), fish[fish["age"].isna()]
    weights, too_short = expand(aged, unaged, 10)
    ages = aged["age"].astype(int)
    totals = np.bincount(ages, weights)[3:]
    assert too_short.empty
    assert totals / len(fish) == pytest.approx(case["estimates"]["proportion"], rel=1e-5)
    means = np.bincount(ages, weights * aged["length"])[3:] / totals
    assert means == pytest.approx(case["estimates"]["mean_length"], rel=1e-5)


def test_psd(shared):
    for case, path in cases(shared, "psd"):
        fish = open_records([(path, "")], {})
        fish.read("length")
        fish.read_counts()
        sizes = SizeCategories(**case["options"]["category_lower_lengths"])
        seen, named = Seen(fish, None, None, sizes), {}
        for letter, least in zip("QPMT", sizes[1:5], strict=True):
            found, key = seen.percent(least, sizes.stock), f"PSD_{letter}"
            named |= {
                key: found.value,
                f"{key}_lower95": found.lower,
                f"{key}_upper95": found.upper,
            }
        assert {key: named[key] for key in case["estimates"]} == pytest.approx(case["estimates"])


def test_natural_mortality(shared):
    theirs = {
        "hoenig_nls": "HoenigNLS",
        "hoenig_fish": "HoenigOF",
        "hewitt_hoenig": "HewittHoenig",
        "pauly_nls": "PaulyLNoT",
        "pauly": "PaulyL",
        "jensen": "JensenK1",
        "alverson_carney": "AlversonCarney",
        "rikhter_efanov": "RikhterEfanov1",
    }
    reference = pd.read_csv(shared / "reference/natural_mortality.csv")
    for _, rows in reference.groupby("life_history"):
        life = rows.iloc[0]
        table = estimates(
            "natural-mortality",
            max_age=life["max_age"],
            linf=f"{life['linf_cm']} cm",
            k=life["k"],
            temperature=life["temperature_c"],
            maturity_age=life["age_at_maturity"],
        )
        expected = rows.set_index("method")["M"][list(theirs.values())]
        assert list(table["estimate"][list(theirs)]) == pytest.approx(list(expected), rel=1e-8)


@pytest.mark.parametrize(
    ("name", "free_start", "r", "capacity", "sigma", "msy"),
    [
        ("polacheck1993_hake", False, 0.370, 2823, 0.1245, 261.2),
        ("polacheck1993_albacore", False, 0.320, 243.4, 0.1104, 19.45),
        ("schaefer1957_yellowfin", True, 0.235, 2.107e6, 0.1687, 123_722),
    ],
)
def test_schaefer(shared, name, free_start, r, capacity, sigma, msy):
    path = shared / f"data/production/{name}.csv"
    found = estimates("production", path, free_start=free_start)["estimate"]
    assert list(found[["sigma", "msy"]]) == pytest.approx([sigma, msy], rel=5e-4)
    assert list(found[["r", "K"]]) == pytest.approx([r, capacity], rel=0.01)


def test_taylors_tag_returns():
    """Taylor (1981), Table 6, which prints a mean of 0.45 with limits of 0.39 and 0.51."""
    table = estimates(
        "tags",
        b"year,tagged,1961,1962,1963,1964,1965,1966,1967\n1961,305,26,16,2,3,1,1,0\n"
        b"1962,479,,92,13,11,9,6,0\n1963,420,,,29,26,14,3,0\n1964,338,,,,41,10,3,1\n"
        b"1965,379,,,,,44,11,2\n",
    )
    assert list(table["estimate"][:4].round(4)) == [0.2742, 0.4711, 0.6508, 0.3967]
    mean = table.loc["mean_survival", ["estimate", "lower", "upper"]]
    assert list(mean.round(2)) == [0.45, 0.39, 0.51]


def test_hoenigs_tag_returns(shared):
    found = estimates("tags", shared / "data/tags/hoenig1998.csv")["estimate"]
    assert list(found[:2].round(4)) == [0.3993, 0.5403]


def test_harvest_per_trip(shared):
    path = shared / "data/creel/CreelMN.csv"
    crappie = estimates("trips", path, where={"species": "crappie"}, bag=15)["estimate"]
    assert list(crappie[:2].round(4)) == [1.5997, 0.2868]
    walleye = fit("trips", path, where={"species": "WAE"}, bag=6)
    assert list(walleye.summary()["estimate"][:2].round(4)) == [0.4501, 0.4737]
    lost = walleye.groups[()].details.set_index("Bag").round(1)
    assert lost.loc[[3, 2]].to_numpy().tolist() == [[7.2, 6.7, 0.3], [15.9, 16.3, 2.7]]


def test_beverton_holt_is_refused_for_escanaba_walleye(shared):
    path = shared / "data/recruitment/WalleyeEL.csv"
    with pytest.raises(InputError, match="do not support"):
        fit("recruitment", path, stock="age5", recruits="age0", method="beverton-holt")


def test_henrys_lake_accounts_for_every_row(shared):
    result = fit(
        "weight", shared / "data/surveys/henrys_lake_gillnet.xlsx", where={"species": "YCT"}
    )
    left_out, fitted = result.left_out(), result.groups[()]
    # The sheet has 5,518 rows of "YCT", two of "YCT " and one of "Yct".
    assert f"{5521 - len(left_out):,} fish" in fitted.summary
    assert "2921" in left_out.set_index("row")["found"][2793]
    assert 3.0 < fitted["b"].value < 3.2
    assert fitted["r_squared"].value > 0.97
