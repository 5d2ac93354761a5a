import datetime
import io
import math
import zipfile

import pytest
from openpyxl import Workbook

from piscary import InputError
from piscary.field import cells, grids
from piscary.field.columns import guess_column
from piscary.field.table import read_table

ROWS = [["Espèce", "TL (mm)", "wt"], ["Doré", "412", "1234.5"], ["Doré", "98.5", "7"]]


def text_of(rows, separator=","):
    return "".join(separator.join(row) + "\r\n" for row in rows)


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t|")
def test_every_encoding_and_separator_gives_the_same_cells(encoding, separator):
    table = read_table(text_of(ROWS, separator).encode(encoding))
    assert [table.columns, *table.cells.to_numpy().tolist()] == ROWS


def test_stray_bytes_and_padding_do_not_spoil_the_rest():
    content = text_of([*ROWS, *ROWS[1:] * 50]).encode() + b"Dor\xe9\0,1,2\n"
    assert set(read_table(content).cells["Espèce"]) == {"Doré"}


def test_rows_keep_their_numbers_past_titles_gaps_and_totals():
    table = read_table(
        b"Long Lake, 2020\nExported:,today\n\n,length,,weight\n,mm,,g\n,100,,10\n,,,\n,200,,80\n"
        b",length,,weight\n,300,,270\n,Total,,360\n",
        expect=["length", "weight"],
    )
    assert table.columns == ["length (mm)", "weight (g)"]
    assert table.numbers("length (mm)").to_dict() == {6: 100, 8: 200, 10: 300}
    assert set(table.skipped) == {9, 11}


def test_a_table_of_words_keeps_its_text():
    table = read_table(b"My lakes\nlake,regulation.minimum,code\n\nA,none,NA\nB,15 in,007\n")
    assert table.cells.loc[4:].to_numpy().tolist() == [["A", "none", "NA"], ["B", "15 in", "007"]]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"a;w\n1;12,5\n2;1,234\n", [12.5, 1.234]),
        (b"a;w\n1,5;1.234\n2;2.500\n", [1234, 2500]),
        (b"a;w\n1;850\n2;1.234\n", [850, 1234]),
        (b'a,w\n1,"1,234"\n2,"1,234,567.5"\n', [1234, 1234567.5]),
        (b"a,w\n1,1.234\n2,850\n", [1.234, 850]),
        (b"w\n12,5\n13\n", [12.5, 13]),
        (b"a w\n 1   2.5\n10  12.5\n", [2.5, 12.5]),
        (workbook(one=[["a", "w"], [1, 850], [2, 1.234]]), [850, 1.234]),
        (workbook(one=[["a", "w"], [1, 850], [2, "1.234"]]), [850, 1234]),
    ],
    ids=range(9),
)
def test_decimal_and_thousands_marks(content, expected):
    assert read_table(content).numbers("w").tolist() == expected


def test_a_number_that_could_be_either_is_refused():
    with pytest.raises(InputError, match=r'row 2: found "1,234"'):
        read_table(b"a;w\n1;1,234\n2;2,500\n").numbers("w")


def test_an_unquoted_decimal_comma_does_not_shift_a_row():
    table = read_table(b"length,weight\n10,20\n12,5,30\n11,25\n")
    assert list(table.cells.index) == [2, 4]
    assert "more cells" in table.skipped[3]


def test_the_sheet_with_the_data_is_chosen_and_named():
    day = datetime.date(2020, 5, 3)
    content = workbook(
        notes=[["Read me"], *[["words"]] * 9], fish=[[], [None, "TL", "Date"], [None, 412, day]]
    )
    table = read_table(content, expect=["tl", "date"])
    assert table.cells.loc[3].tolist() == ["412", "2020-05-03"]
    assert '"notes"' in table.notes[0]
    assert read_table(content, sheet="NOTES").columns == ["Read me"]


def test_codes_match_whatever_their_case_and_spacing():
    table = read_table(b"spp,n\nYCT,1\nYct,2\nYCT ,3\nyct.,4\nBKT,5\nHYB,6\n")
    assert len(table.where("SPP", "yct").cells) == 4
    assert len(table.where("spp", "bkt,hyb").cells) == 2
    with pytest.raises(InputError, match='Did you mean "YCT"'):
        table.where("spp", "ycy")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"length,age\n", "no rows of data"),
        (b"1,2\n3,4\n", "row of headings"),
        (b'a,b\n1,"x\n2,y\n3,z\n', "row 2: a quotation mark"),
        (b"PK\x03\x04 broken", "not a workbook"),
        (b"\x89PNG\0\0\0\x01\xff\xfe\x90" * 9, "not a text file|no rows"),
        (b"a\n" * (grids.MOST_ROWS + 1), "at most 1,000,000 rows"),
    ],
    ids=range(7),
)
def test_what_is_not_a_table_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read_table(content, "upload")


def test_a_far_cell_is_refused_before_memory_is_allotted():
    original = zipfile.ZipFile(io.BytesIO(workbook(one=[["a", "b"], [1, 2]])))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as changed:
        for name in original.namelist():
            changed.writestr(name, original.read(name).replace(b'r="B2"', b'r="ZZ900000"'))
    with pytest.raises(InputError, match="900,000 rows and 702 columns"):
        read_table(content.getvalue())


@pytest.mark.parametrize(
    ("text", "age"), [("3+", 3), ("III", 3), ("xiv", 14), ("Age-2", 2), ("YOY", 0), ("2,5", 2.5)]
)
def test_ages(text, age):
    assert cells.age(text) == age


@pytest.mark.parametrize(
    "text", ["", "NA", "inf", "nan", "1e400", "1_000", "3-4", "QTY =", "1.2.3"]
)
def test_what_is_not_a_number(text):
    assert math.isnan(cells.number(text))
    assert math.isnan(cells.age(text))


@pytest.mark.parametrize(
    "text", ["2020-05-03", "2020/5/3", "20200503", "5/3/2020", "3 May 2020", "43954"]
)
def test_the_month_of_a_date(text):
    assert cells.month_of_date(text, day_first=False) == 5


@pytest.mark.parametrize(
    ("role", "headings", "expected"),
    [
        ("length", "BCLength,Net length,Length (mm)", "Length (mm)"),
        ("length", "FL,TLmm,x", "TLmm"),
        ("length", "x,y,Measured Length in cm", "Measured Length in cm"),
        ("weight", "Gonad wt,x,WT_G", "WT_G"),
        ("age", "BCAge,Stage,Page", None),
    ],
)
def test_columns_are_found_by_their_usual_names(role, headings, expected):
    table = read_table(f"{headings}\n1,1,1\n2,2,2\n3,3,3\n".encode())
    assert guess_column(table, role) == expected


def test_lengths_in_eighths_and_in_classes():
    assert [cells.measurement(each) for each in ("12 3/8", "100-109", "7")] == [12.375, 104.5, 7]
    assert math.isnan(cells.measurement("12-5"))
