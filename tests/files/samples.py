"""One small table of towns, and ways to save it."""

import csv
import io
import json
import zipfile

import openpyxl
import pytest

from sitewright import InputError
from sitewright.files.read import read_dataset
from sitewright.files.tables import table

HEADER = ["id", "name", "lon", "lat", "population"]
ROWS = [
    ["007", "Zwötzen", 12.08635, 50.84858, 4537],
    ["012", "Münster, West", 7.62571, 51.96236, 270184],
    ["130", "Köln", 6.95, 50.93333, 1024621],
    ["215", "Aue", 12.7, 50.59034, 850],
]


def read(data, **options):
    return read_dataset(data.encode() if isinstance(data, str) else data, None, options)


def refusal(data, **options):
    with pytest.raises(InputError) as caught:
        read(data, **options)
    return str(caught.value)


def role(dataset, name):
    return (table.texts if name == "id" else table.numbers)(dataset, table.roles(dataset)[name]).tolist()


def assert_towns(dataset):
    assert (dataset.type, dataset.count, dataset.crs) == ("points", 4, "EPSG:4326")
    for name, position in (("id", 0), ("x", 2), ("y", 3), ("weight", 4)):
        assert role(dataset, name) == [row[position] for row in ROWS]
    assert table.texts(dataset, "name").tolist() == [row[1] for row in ROWS]
    assert dataset.bounds == [6.95, 50.59034, 12.7, 51.96236]
    assert dataset.total_weight == 1_300_192


def as_csv(rows=(HEADER, *ROWS), **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def as_workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def as_zip(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members}, ensure_ascii=False)


def as_geojson():
    return collection(*(feature("Point", row[2:4], id=row[0], name=row[1], population=row[4]) for row in ROWS))


def as_kml():
    marks = "".join(
        f"<Placemark><name>{name}</name><ExtendedData><Data name='id'><value>{code}</value></Data><SchemaData>"
        f"<SimpleData name='population'>{people}</SimpleData></SchemaData></ExtendedData>"
        f"<Point><coordinates> {x}, {y},0 </coordinates></Point></Placemark>"
        for code, name, x, y, people in ROWS
    )
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{marks}</Folder></kml>'
