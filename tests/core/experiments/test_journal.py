"""A study resumes from its CSV file after a spreadsheet has saved it."""

import csv
import io
from dataclasses import replace

import pandas as pd
import pytest

from overica_core import InputError
from overica_core.experiments.runner import Study, grid, run

TRIALS = grid(
    mu=[5.0, 1e-05, 1.2345e-07, 1 / 3], n=[None, 10**12], refine=[True, False], kind=["a, b"]
)
STUDY = Study(lambda mu, **_: {"error": mu / 8, "exact": mu > 1}, TRIALS, ("error", "exact"))


def as_shown(cell, decimal):
    try:
        number = float(cell)
    except ValueError:
        return cell.upper() if cell in ("True", "False") else cell
    return (f"{number:.9g}" if 1e-4 < number < 1e11 else f"{number:.2E}").replace(".", decimal)


def saved(path, decimal=".", encoding="utf-8", ending="\r\n", **dialect):
    rows = [
        [as_shown(cell, decimal) for cell in row]
        for row in csv.reader(io.StringIO(path.read_text()))
    ]
    text = io.StringIO()
    csv.writer(text, **dialect).writerows([rows[0], *reversed(rows[1:])])
    path.write_bytes((text.getvalue().rstrip("\r\n") + ending).encode(encoding))


def resumed(study, path):
    calls = []
    list(run(replace(study, measure=lambda **t: calls.append(t) or study.measure(**t)), path))
    return calls


@pytest.mark.parametrize(
    "habits",
    [
        {},
        {"ending": ""},
        {"ending": "", "lineterminator": "\n"},
        {"ending": "\r\n,,,,,\r\n\r\n", "encoding": "utf-8-sig"},
        {"quoting": csv.QUOTE_ALL},
        {"decimal": ","},
        {"decimal": ",", "delimiter": ";"},
        {"delimiter": "\t", "encoding": "utf-16"},
        {"ending": "\r", "lineterminator": "\r"},
    ],
    ids=repr,
)
def test_no_trial_is_run_twice(tmp_path, habits):
    path = tmp_path / "rows.csv"
    list(run(replace(STUDY, trials=TRIALS[:13]), path))
    saved(path, **habits)
    assert resumed(STUDY, path) == TRIALS[13:]
    assert resumed(STUDY, path) == []
    list(run(STUDY, fresh := tmp_path / "fresh.csv"))
    found, expected = (
        pd.read_csv(one).sort_values(["mu", "n", "refine"], ignore_index=True)
        for one in (path, fresh)
    )
    pd.testing.assert_frame_equal(found, expected, rtol=5e-3, atol=0)


def test_points_that_a_comma_spreadsheet_kept_as_text_are_not_thousands(tmp_path):
    study = Study(lambda mu, n: {"error": 1.125}, grid(mu=[1e-05, 2.5], n=[1000]), ("error",))
    (path := tmp_path / "rows.csv").write_text(
        "mu;n;error\n1,00E-05;1000;1.125\n2.50;1.000;1,125\n"
    )
    assert resumed(study, path) == []
    assert path.read_text() == "mu,n,error\n1e-05,1000,1.125\n2.5,1000,1.125\n"


def test_a_near_value_is_another_trial(tmp_path):
    path = tmp_path / "rows.csv"
    list(run(replace(STUDY, trials=grid(mu=[5.0, 0.1, 1e-05])), path))
    saved(path)
    near = grid(mu=[5.001, 0.1001, 1.02e-05])
    assert resumed(replace(STUDY, trials=near), path) == near
    assert len(pd.read_csv(path)) == 6


def test_notes_beside_the_rows_are_not_lost(tmp_path):
    list(run(STUDY, path := tmp_path / "rows.csv"))
    path.write_text(noted := path.read_text().rstrip() + ",the best so far\n")
    with pytest.raises(InputError, match="left as it is"):
        list(run(STUDY, path))
    assert path.read_text() == noted


def test_a_sweep_with_a_column_that_was_retired_still_resumes(tmp_path):
    path = tmp_path / "rows.csv"
    list(run(STUDY, path))
    before = path.read_bytes()
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    table.insert(2, "loud_share", "1.0")
    table.to_csv(path, index=False)
    assert resumed(STUDY, path) == []
    assert path.read_bytes() == before
