import io

import openpyxl

from tests.files.samples import HEADER, ROWS, as_workbook, assert_towns, read, refusal, role, saved


def test_the_table_is_found_among_notes_and_margins():
    offset = [["Towns"], [], *([None, *row] for row in (HEADER, *ROWS))]
    dataset = read(as_workbook(Notes=[["Made in", 2024]], Data=offset))
    assert_towns(dataset)
    assert (dataset.columns, dataset.warnings) == (HEADER, [])


def test_a_second_sheet_of_points_is_named_and_can_be_chosen():
    book = as_workbook(North=[HEADER, *ROWS], South=[HEADER, ROWS[0]])
    assert "'South'" in read(book).warnings[0]
    assert (read(book, sheet="south").count, read(book, sheet="south").warnings) == (1, [])
    assert "Did you mean 'South'" in refusal(book, sheet="Sooth")


def test_a_stored_fraction_is_not_ambiguous_beside_decimal_commas():
    dataset = read(as_workbook(Data=[["lon", "lat", "weight"], ["9,5", "50,25", 1.234]]))
    assert (dataset.bounds[:2], dataset.total_weight, dataset.warnings) == ([9.5, 50.25], 1.234, [])


def test_ids_keep_the_zeros_that_their_format_shows():
    book = openpyxl.load_workbook(io.BytesIO(as_workbook(Data=[["id", "x", "y"], [42, 1, 2]])))
    book.active["A2"].number_format = "00000"
    assert role(read(saved(book)), "id") == ["00042"]


def test_a_fault_is_named_by_its_row_on_the_sheet():
    assert "Row 4 has '#REF!'" in refusal(as_workbook(Data=[[], ["x", "y"], [1, 2], ["#REF!", 3]]))
