"""``piscary fit``."""

from pathlib import Path
from typing import Annotated

import typer

from piscary.cli import options
from piscary.cli import table_options as table
from piscary.cli.output import Outputs
from piscary.cli.table_options import option
from piscary.files import check_writable

_OUTPUTS = ("form", "report", "workbook", "figures", "left_out")


def fit(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="What to fit.", show_default=False)],
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="A CSV or Excel file.", show_default=False)
    ] = None,
    method: Annotated[str | None, option("NAME", "The method or curve.", "--method")] = None,
    where: table.Where = None,
    by: Annotated[
        list[str] | None, option("COL", "Fit each group apart. Repeatable.", "--by")
    ] = None,
    length: table.Length = None,
    weight: table.Weight = None,
    age: table.Age = None,
    count: table.Count = None,
    ages: table.Ages = None,
    month: table.Month = None,
    date: table.Date = None,
    year: table.Year = None,
    maturity: table.Maturity = None,
    immature: table.Immature = None,
    max_age: Annotated[float | None, option("YEARS", "The oldest age.", "--max-age")] = None,
    linf: Annotated[
        str | None, option("LENGTH", 'Growth\'s linf, in mm or as "23 in".', "--linf")
    ] = None,
    k: Annotated[float | None, option("RATE", "Growth's k.", "--k")] = None,
    temperature: Annotated[
        float | None, option("CELSIUS", "The water's annual mean.", "--temperature")
    ] = None,
    maturity_age: Annotated[
        float | None, option("YEARS", "The age at which half are mature.", "--maturity-age")
    ] = None,
    tagged: Annotated[str | None, option("COL", "The number tagged each year.", "--tagged")] = None,
    recoveries: Annotated[
        list[str] | None, option("COL,COL", "The years of recovery, in order.", "--recoveries")
    ] = None,
    stock: Annotated[str | None, option("COL", "The spawning stock.", "--stock")] = None,
    recruits: Annotated[str | None, option("COL", "The recruits.", "--recruits")] = None,
    lag: Annotated[
        int | None, option("YEARS", "From spawning to the count of recruits.", "--lag")
    ] = None,
    harvest: Annotated[str | None, option("COL", "The fish kept on a trip.", "--harvest")] = None,
    bag: Annotated[
        str | None, option("N", "The bag limit in force, or its column.", "--bag")
    ] = None,
    catch: Annotated[str | None, option("COL", "Each year's catch.", "--catch")] = None,
    effort: Annotated[str | None, option("COL", "Each year's effort.", "--effort")] = None,
    cpue: Annotated[str | None, option("COL", "Each year's catch rate.", "--cpue")] = None,
    free_start: Annotated[
        bool, typer.Option("--free-start", help="Fit the first biomass instead of setting it to K.")
    ] = False,
    response: Annotated[str | None, option("COL", "What is to be explained.", "--response")] = None,
    covariates: Annotated[
        list[str] | None, option("COL,COL", "What may explain it.", "--covariates")
    ] = None,
    length_unit: table.LengthUnit = None,
    weight_unit: table.WeightUnit = None,
    age_unit: table.AgeUnit = None,
    fish_id: table.FishId = None,
    across: table.Across = None,
    subsample: table.Subsample = None,
    sheet: table.Sheet = None,
    keep_outliers: table.KeepOutliers = False,
    form: Annotated[
        options.Form,
        typer.Option(
            "--format",
            case_sensitive=False,
            help="CSV and JSON are unrounded, in the file's units.",
        ),
    ] = options.Form.TEXT,
    report: options.Report = None,
    workbook: options.Workbook = None,
    figures: options.Figures = None,
    left_out: table.LeftOut = None,
) -> None:
    """Estimate growth, mortality and more from field data.

    Columns with usual headings need not be named. The first method is the default.

    \b
    KIND               Options                  Methods
    growth             --length --age           von-bertalanffy, gompertz
    weight             --length --weight
    mortality          --age --count --ages     chapman-robson, catch-curve,
                                                weighted
    natural-mortality  --max-age --linf --k --temperature --maturity-age
    maturity           --maturity, and --length or --age
    tags               --tagged --year --recoveries
    recruitment        --stock --recruits       ricker, beverton-holt
    trips              --harvest --bag
    production         --catch, and --cpue or   schaefer, fox,
                       --effort                 pella-tomlinson
    environment        --response --covariates  linear, log-linear
    """
    given = {name: value for name, value in locals().items() if name not in _OUTPUTS}
    outputs = Outputs(form, report, workbook, figures, (file,))
    if left_out:
        check_writable(left_out, file, report, workbook)
    given["where"] = options.assignments("--where", where, "COL=VALUE")

    from piscary.field import fitting

    result = fitting.fit(**given)
    if form != options.Form.TEXT:
        table.tell(result.account)
    outputs.deliver(result, result.summary)
    table.write_left_out(result.account, left_out)
