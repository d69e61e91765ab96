import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.files.samples import read, refusal, role


def weights(*cells, x="1.5", delimiter="\t", **options):
    rows = [("x", "y", "weight"), *((x, "700", cell) for cell in cells)]
    dataset = read("\n".join(delimiter.join(row) for row in rows), **options)
    return role(dataset, "weight"), dataset.warnings


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 10**11), min_size=1), st.sampled_from([",.", ".,", " ,", " .", "'.", "\u00a0,"]))
def test_grouped_numbers_read_back(cents, marks):
    cells = [f"{n // 100:,}.{n % 100:02}".translate(str.maketrans(",.", marks)) for n in cents]
    assert weights(*cells) == ([n / 100 for n in cents], [])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234", "1,5"], [1.234, 1.5]),
        (["1,234", "0,125"], [1.234, 0.125]),
        (["1,234", "2.5"], [1234, 2.5]),
        (["1.234", "2,5"], [1234, 2.5]),
        (["1.234", "2.125"], [1.234, 2.125]),
        (["1.5", "2,5"], [1.5, 2.5]),
        (["12,34,567", "1e3", "+.5"], [1_234_567, 1000, 0.5]),
        (["€ 1,200.50", "$3"], [1200.5, 3]),
    ],
)
def test_a_column_settles_its_own_decimal_mark(cells, expected):
    assert weights(*cells) == (expected, [])


@pytest.mark.parametrize(
    ("cell", "x", "delimiter", "guess"),
    [
        ("1,234", "1.5", "\t", 1234),
        ("1,234", "1,5", ";", 1.234),
        ("1.234", "1,5", ";", 1234),
        ("1,234", "1", ";", 1.234),
    ],
)
def test_an_ambiguous_number_is_warned_of_until_settled(cell, x, delimiter, guess):
    values, (warning,) = weights(cell, "850", x=x, delimiter=delimiter)
    assert values == [guess, 850] and cell in warning and "'decimal'" in warning
    assert weights(cell, x=x, delimiter=delimiter, decimal=cell[1]) == ([1.234], [])
    assert weights(cell, x=x, delimiter=delimiter, decimal=",."[cell[1] == ","]) == ([1234], [])


def test_degrees_are_never_thousands():
    dataset = read("lon;lat\n2,305;48.875\n5.125;43.5\n2,5;44.125\n")
    assert (role(dataset, "x"), role(dataset, "y"), dataset.warnings) == (
        [2.305, 5.125, 2.5],
        [48.875, 43.5, 44.125],
        [],
    )


@pytest.mark.parametrize(
    "cell",
    [
        "33°52'12\"S",
        "S 33° 52\u2032 12\u2033",
        "-33 52 12",
        "33:52:12 s",
        "33d52m12sS",
        "33-52-12S",
        "33°52,2'S",
        "33.87° S",
    ],
)
def test_degrees_minutes_and_seconds(cell):
    dataset = read(f"x\ty\n-0°30'\t{cell}\n151.2\t10\n")
    assert (role(dataset, "x"), dataset.crs) == ([-0.5, 151.2], "EPSG:4326")
    assert role(dataset, "y") == pytest.approx([-33.87, 10])


@pytest.mark.parametrize("cell", ["33°72'", "335212N", "33.5°10'", "-33°S", "1.2.3", "37.8-", "5-12-20"])
def test_a_malformed_angle_is_refused(cell):
    assert f"Row 2 has {cell!r}" in refusal(f"lon\tlat\n10\t{cell}\n")


def test_a_hemisphere_gives_swapped_axes_away():
    assert "swapped" in refusal("lon,lat\n48°N,2°E\n")
