"""Spreadsheets for the tests, and the calls that send and fetch them."""

import csv
import io
import json

import openpyxl

HARDNESS = "Serial,Location,Hardness,Date\n"
BARS = "Serial,Label,Location,Source,Strength (MPa),Date"
SPINS = "Serial,Outcome,Speed (rpm),Date"


def workbook(rows, **other_sheets):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for name, others in other_sheets.items():
        sheet = book.create_sheet(name)
        for row in others:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def upload(content, name="sheet.csv"):
    return io.BytesIO(content.encode() if isinstance(content, str) else content), name


def _form(kind, content, options):
    given = {
        name: json.dumps(options.pop(name)) for name in ("columns", "answers") if name in options
    }
    return {"kind": kind, "file": upload(content), **given}


def preview(api, kind, content, status=200, **options):
    return api.post(
        "/imports/preview", status=status, data=_form(kind, content, options), **options
    )


def send(api, kind, content, status=201, **options):
    return api.post("/imports", status=status, data=_form(kind, content, options), **options)


def counts(api, kind, content, **options):
    done = send(api, kind, content, **options)
    return done["added"], done["skipped"]


def faults(api, kind, content, status=422, **options):
    refusal = send(api, kind, content, status, **options)
    return {error["field"]: error["message"] for error in refusal["errors"]}


def items(api, resource, *names):
    found = api.get(f"/{resource}?limit=500")["items"]
    if len(names) == 1:
        return [item[names[0]] for item in found]
    return [tuple(item[name] for name in names) for item in found] if names else found


def export(api, resource, /, format="csv", by="admin", **filters):
    query = {"format": format, **filters}
    response = api.send("GET", f"/{resource}/export", by=by, query_string=query)
    assert response.status_code == 200, response.text
    return response.data


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))
