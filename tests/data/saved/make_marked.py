"""Writes the double junction's tables with colours and hidden text, and has LibreOffice save them.

Needs openpyxl and `soffice`. Run it from the project's root.
"""
import csv
import subprocess
import tempfile

from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font, PatternFill

book = Workbook()
control = book.active
control.title = "Control"
for row in csv.reader(open("schemes/spreadsheet/control_table.csv")):
    control.append([cell or None for cell in row])
for heading in control[1]:
    heading.font = Font(color="0070C0", bold=True)
# 3A's AC is vital, so the verdict shows whether it was counted.
control["E4"] = CellRichText("AB, ", TextBlock(InlineFont(color="00B050"), "AC"), ", AD, AE")
control["E5"].font = Font(color="FF0000")
control["E6"].fill = PatternFill("solid", fgColor="FFFF00")
control["E7"].number_format = ";;;"
control.conditional_formatting.add("E8:E9", FormulaRule(formula=["$A$1=1"], font=Font(strike=True)))
release = book.create_sheet("Release")
for row in csv.reader(open("schemes/spreadsheet/release_tables.csv")):
    release.append([cell or None for cell in row])

with tempfile.TemporaryDirectory() as scratch:
    book.save(f"{scratch}/marked.xlsx")
    for kind in ("xlsx", "xls", "ods"):
        subprocess.run(["soffice", "--headless", "--convert-to", kind, "--outdir", "tests/data/saved", f"{scratch}/marked.xlsx"], check=True)
