import re

import pytest

from burntrack.errors import InputError
from burntrack.evaluation.report.page import html_report
from burntrack.evaluation.report.tables import tables
from burntrack.evaluation.simulation import load_recipe
from burntrack.evaluation.study import run_study, variants
from burntrack.settings.cataloging import Settings


def test_the_ablation_turns_off_one_source_at_a_time():
    chosen = variants(["mhe2"], Settings(), ablation=True)
    assert list(chosen) == ["mhe2", "full", "full without burns", "full without control", "full without history"]
    assert chosen["full without control"].tracking.full.sources == ("burns", "history")
    with pytest.raises(InputError, match="unknown method 'ekf': choose from mhe, mhe2"):
        variants(["ekf"], Settings())


def test_a_report_has_every_table_and_figure_and_needs_nothing_else():
    done, recipes = [], {2: load_recipe("commercial", 2, days=38)}
    study = run_study("<b>.toml", recipes, variants(["mhe2", "full"], Settings()), on_progress=done.append)
    assert done == [1, 2, 3]
    rows = {table.title: {row[0]: row[1:] for row in table.rows} for table in tables(study)}
    assert rows["Detection"]["mhe2"][1:] == ["0 (0)", "0 (0)", "0"]
    first_km = {name: float(row[0]) for name, row in rows["Error after a maneuver"].items()}
    assert max(first_km["bound"], first_km["full"]) < first_km["mhe2"]
    assert list(rows["Forecasts"]) == ["full"]
    online_km, smoothed_km = map(float, rows["With hindsight"]["full"][:2])
    assert smoothed_km < 0.7 * online_km
    page = html_report(study)
    assert (page.count("<table>"), page.count("<img ")) == (8, 7)
    assert set(re.findall(r'(?:src|href)="(\w+):', page)) == {"data"}
    assert "&lt;b&gt;.toml" in page
    assert "<script" not in page
