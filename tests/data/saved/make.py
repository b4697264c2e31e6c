"""Writes the double junction's tables with an office's formatting, and has LibreOffice save them.

Needs openpyxl and `soffice`. Run it from the project's root.
"""
import csv
import subprocess
import tempfile

from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font

book = Workbook()
control = book.active
control.title = "Control"
control.append(["Double junction: control table"])
control.append([])
control.append(["Route", "Signal", "Points", None, "Tracks clear"])
control.append([None, None, "Normal", "Reverse"])
for row in list(csv.reader(open("schemes/spreadsheet/control_table.csv")))[1:]:
    control.append([cell or None for cell in row])
control.append(["20A", "S19", None, None, "DP"])
for merged in ("A1:E1", "A3:A4", "B3:B4", "C3:D3", "E3:E4", "B7:B9"):
    control.merge_cells(merged)
control["E5"] = CellRichText("AA, AB", TextBlock(InlineFont(strike=True), ", AC"))
control["E7"] = CellRichText("AB, AC, AD, AE", TextBlock(InlineFont(vertAlign="superscript"), "1"))
control["E6"].comment = Comment("To the exit", "")
control["E12"] = '="A"&"E"'
control["C12"] = '=""'
for cell in control[17]:
    cell.font = Font(strike=True)
control.row_dimensions[9].hidden = True
control.column_dimensions["C"].hidden = True
release = book.create_sheet("Release")
for row in csv.reader(open("schemes/spreadsheet/release_tables.csv")):
    release.append([cell or None for cell in row])
# Enough text for a string to run over from one record of an XLS file into the next.
cover = book.create_sheet("Cover", 0)
for number in range(300):
    cover.append([f"Änderung {number} – " + "x" * (number % 60)])

with tempfile.TemporaryDirectory() as scratch:
    book.save(f"{scratch}/tables.xlsx")
    for kind in ("xlsx", "xls", "ods"):
        subprocess.run(["soffice", "--headless", "--convert-to", kind, "--outdir", "tests/data/saved", f"{scratch}/tables.xlsx"], check=True)
