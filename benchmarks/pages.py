"""Write measured tables into a page of the docs, between its two marks."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def cell(table, method, column):
    """From a table of `burntrack evaluate`, without the count of burns in brackets."""
    rows = [row for row in table.rows if row[0] == method] if table else []
    return rows[0][table.header.index(column)].split(" (")[0] if rows else "-"


def markdown_table(header, rows):
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def write_figures(name, paragraphs):
    page = DOCS / name
    before, mark, _, end, after = re.split(r"(<!-- (?:begin|end) figures.*? -->)", page.read_text(encoding="utf-8"))
    page.write_text("\n\n".join([before + mark, *paragraphs, end + after]), encoding="utf-8")
