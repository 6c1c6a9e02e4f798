"""Makes a workbook to compare, and picks out what a comparison found."""

import io

import xlsxwriter


def differences(found):
    return [(name, row["difference"]) for name, own in found["outputs"].items() for row in own["differences"]]


def unchecked(found):
    return [own["message"] for own in found["unchecked"]]


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd-mmm-yy", "in_memory": True}) as made:
        for name, rows in sheets.items():
            sheet = made.add_worksheet(name)
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row)
    return content.getvalue()
