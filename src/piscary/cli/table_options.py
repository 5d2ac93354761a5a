"""What ``fit`` and ``new`` share: options that say how to read a table, and the account of it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from piscary.cli.console import say
from piscary.files import write_whole

if TYPE_CHECKING:
    from piscary.field.account import Account


def option(metavar: str, meaning: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=meaning, show_default=False)


Length = Annotated[str | None, option("COL", "The column of lengths.", "--length")]
Weight = Annotated[str | None, option("COL", "The column of weights.", "--weight")]
Age = Annotated[str | None, option("COL", "The column of ages.", "--age")]
Count = Annotated[str | None, option("COL", "How many each row stands for.", "--count")]
Maturity = Annotated[str | None, option("COL", "The column of maturity stages.", "--maturity")]
Immature = Annotated[str | None, option("A,B", "The stages that are immature.", "--immature")]
Month = Annotated[
    str | None, option("COL", "The month of capture: a column, or as May.", "--month")
]
Date = Annotated[str | None, option("COL", "The date of capture.", "--date")]
Year = Annotated[str | None, option("COL", "The column of years.", "--year")]
Ages = Annotated[str | None, option("FROM:TO", "The ages that show total mortality.", "--ages")]
LengthUnit = Annotated[
    str | None, option("UNIT", "mm, cm, in, m or tenths (of an inch).", "--length-unit")
]
WeightUnit = Annotated[str | None, option("UNIT", "g, kg, lb or oz.", "--weight-unit")]
AgeUnit = Annotated[str | None, option("UNIT", "years, months, weeks or days.", "--age-unit")]
FishId = Annotated[
    str | None, option("COL", "The column that names a fish with several rows.", "--fish-id")
]
Across = Annotated[
    str | None, option("age|length", "What numbered columns are numbers of.", "--across")
]
Subsample = Annotated[
    str | None,
    option("within|extra", "Whether one table's fish are also in another.", "--subsample"),
]
Where = Annotated[
    list[str] | None,
    option("COL=VALUE", "Use only these rows; A,B means either. Repeatable.", "--where"),
]
Sheet = Annotated[
    str | None, option("NAME", "The sheet to read; A,B or all pools several.", "--sheet")
]
KeepOutliers = Annotated[
    bool, typer.Option("--keep-outliers", help="Use even the rows that look like typing errors.")
]
LeftOut = Annotated[
    Path | None, option("OUT.csv", "List every row left out, and why.", "--left-out")
]


def tell(account: "Account") -> None:
    for note in (*account.notes, *account.sentences()):
        say(f"Note: {note}")


def write_left_out(account: "Account", path: Path | None) -> None:
    from piscary.present.records import to_csv

    if path:
        write_whole(path, to_csv(account.left_out()))
        say(f"Wrote {path}")
