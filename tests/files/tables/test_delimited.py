import gzip
import unicodedata

import pytest

from sitewright.files.dataset import Dataset
from sitewright.files.tables import table
from tests.files.samples import HEADER, ROWS, as_csv, as_zip, assert_towns, read, refusal, role

CLEAN = as_csv()


def respelled(x=str, y=str, weight=str, **dialect):
    return as_csv([HEADER, *([*row[:2], x(row[2]), y(row[3]), weight(row[4])] for row in ROWS)], **dialect)


def comma(value):
    return str(value).replace(".", ",")


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "crlf": as_csv(lineterminator="\r\n"),
    "cr": as_csv(lineterminator="\r"),
    "semicolons": as_csv(delimiter=";"),
    "tabs": as_csv(delimiter="\t"),
    "spaces": as_csv(delimiter=" "),
    "sep line": "sep=^\n" + as_csv(delimiter="^"),
    "decimal commas": respelled(comma, comma, delimiter=";"),
    "quoted decimal commas": respelled(comma, comma),
    "mixed by column": respelled(comma, delimiter=";"),
    "thousands commas": respelled(weight="{:,}".format),
    "thousands points": respelled(comma, comma, lambda n: f"{n:,}".replace(",", "."), delimiter=";"),
    "thousands spaces": respelled(weight=lambda n: f"{n:,}".replace(",", "\u202f")),
    "thousands apostrophes": respelled(weight=lambda n: f"{n:,}".replace(",", "\u2019")),
    "title": "Towns, by size; 2024\nExported:,2024-01-05\n\n" + CLEAN,
    "empty rows": CLEAN.replace("850\n", "850\n,,,,\n\n").replace("4537\n", "4537\n   \n"),
    "index": as_csv([["", *HEADER], *([3 * n, *row] for n, row in enumerate(ROWS))]),
    "index with no header cell": as_csv([HEADER[::-1], *([n, *row[::-1]] for n, row in enumerate(ROWS, 1))]),
    "ids as formulas": CLEAN.replace("007", '="007"'),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "case and spacing": as_csv([["ID", " Name", "LONGITUDE (°)", "Lat ", " Population"], *ROWS]),
    "latitude first": as_csv([row[::-1] for row in (HEADER, *ROWS)]),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": as_zip({"towns/towns.csv": CLEAN, "__MACOSX/towns/._towns.csv": "x", "readme.txt": "Towns"}),
}
WARNED = {
    "cp1252": (CLEAN.encode("cp1252"), "'encoding'"),
    "stray byte": (CLEAN.replace("Köln", "K@ln").encode().replace(b"@", b"\xf6"), "cp1252"),
    "total": (CLEAN + "Total,,39.4,204.3,1300192\n", "Row 6 ('Total')"),
    "nameless column": (CLEAN.replace("\n", ",\n").replace("850,", "850,000"), "'column 6'"),
    "footnote": (CLEAN + "\nSource: census\n", "Row 7"),
    "units": (CLEAN.replace("population\n", "population\n,,deg,deg,people\n"), "Row 2"),
}


@pytest.mark.parametrize("form", SAME)
def test_each_way_of_saving_gives_the_same_dataset(form):
    dataset = Dataset.from_bytes(read(SAME[form]).to_bytes())
    assert_towns(dataset)
    assert (len(dataset.columns), dataset.warnings) == (5, [])


@pytest.mark.parametrize("form", WARNED)
def test_a_guess_or_a_row_left_out_is_reported(form):
    data, words = WARNED[form]
    dataset = read(data)
    assert_towns(dataset)
    assert len(dataset.warnings) == 1 and words in dataset.warnings[0]


@pytest.mark.parametrize(
    ("page", "name"), [("cp1251", "Нижний Новгород"), ("cp932", "東京都のタワー"), ("cp1250", "Łódź")]
)
def test_a_code_page_can_be_named(page, name):
    data = f"name,lon,lat\n{name},44.0,56.3\n".encode(page)
    assert role(read(data), "x") == [44.0] and "'encoding'" in read(data).warnings[0]
    assert (role(read(data, encoding=page), "id"), read(data, encoding=page).warnings) == ([name], [])


def test_a_stray_quote_swallows_no_row():
    dataset = read('lon,lat,note\n1,2,"12 inch dish\n3,4,"Big" mast\n5,6,none\n')
    assert role(dataset, "x") == [1, 3, 5]


def test_a_line_break_within_quotes_stays_in_its_cell():
    assert table.texts(read('lon,lat,note\n1,2,"a\nb"\n3,4,c\n'), "note").tolist() == ["a b", "c"]


def test_a_file_with_no_header_keeps_its_first_row():
    assert "'header'" in read("1,2,3\n4,5,6\n").warnings[0]
    assert role(read("1,2,3\n4,5,6\n", header=0, x="column 2", y="column 3"), "x") == [2, 5]


def test_a_table_needs_no_coordinates():
    dataset = read("Road distances\n\nsite;demand;distance\nA;0601.10;1,5\nB;0601.20;20\n")
    assert (dataset.type, dataset.columns, dataset.warnings) == ("table", ["site", "demand", "distance"], [])
    assert table.texts(dataset, "demand").tolist() == ["0601.10", "0601.20"]
    assert table.numbers(dataset, "Distance").tolist() == [1.5, 20]


def test_cells_that_read_like_axes_are_not_taken_for_the_header():
    assert read("from,to,km\nA,B,1\nEast,North,2\nX,Y,3\n").count == 3


def test_a_site_called_total_is_kept():
    assert read("lon,lat,brand\n2.5,48,Total\n2.6,48,Total\n").count == 2


def test_rows_are_counted_across_chunks():
    rows = [f"{n},{-n}" for n in range(1300)]
    assert role(read("\n".join(["x,y", *rows[:700], "", *rows[700:]])), "y") == list(range(0, -1300, -1))
    assert "Row 1303 has 'east'" in refusal("\n".join(["x,y", "", *rows, "east,1"]))


def test_one_huge_cell_does_not_widen_the_others():
    dataset = read("x,y,note\n0,0," + "a" * 100_000 + "\n" + "1,1,b\n" * 5_000)
    assert len(dataset.to_bytes()) < 300_000
    with pytest.raises(ValueError, match="too long for an id"):
        table.texts(dataset, "note")


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        ("", {}, "empty"),
        ("lon,lat\n", {}, "no rows"),
        ("lon,lat,weight\n1,2,3\n\n1,,3\n", {}, "Row 4 has nothing in column 'lat'"),
        ("lon,lat,weight\n1,2,3\n1,2,n/a\n", {}, "Row 3 has 'n/a' in column 'weight'"),
        ("lon,lat,weight\n1,2,1_000\n", {}, "Row 2 has '1_000'"),
        ("lon,lat,weight\n1,2,1e999\n", {}, "Row 2 has '1e999'"),
        ("lon,lat,weight\n1,2,-3\n", {}, "weight must be 0"),
        ("id,x,y\nA,,\nB,1,2\n", {}, "Row 2 has nothing in column 'x'"),
        ("id,x,y\nA,1,2\nB,,\n", {}, "Row 3 has nothing in column 'x'"),
        ("x,y,weight,note\n1,2,850,\n1,2,1,234,\n", {}, "Row 3 has 5 cells"),
        ("lon,lat,weight\n1,2,1,234\n", {}, "Row 2 has 4 cells"),
        ("lon,lat\n1,2\n", {"weight": "lot"}, "Unknown column 'lot'"),
        ("lon,lat\n1,2\n", {"crs": "nowhere"}, "not a known CRS"),
        ("lon,lat\n1,2\n", {"sheet": "A"}, "'sheet' does not apply"),
        ("lon,lat\n1,2\n", {"encoding": "zip"}, "not a known 'encoding'"),
        ("lon,lat\n1,2\n", {"header": "first"}, "'header' must be"),
        ("lon,lat\n1,2\n", {"wieght": "w"}, "Did you mean 'weight'"),
        ("<html><body>Not found</body></html>", {}, "none of the formats"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), {}, "workbook is damaged"),
    ],
)
def test_a_refusal_names_its_cause(data, options, words):
    assert words in refusal(data, **options)
