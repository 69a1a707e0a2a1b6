"""Rows and columns that are not signals stay out of the fit, and a note says so."""

import numpy as np
import pandas as pd
import pytest

from overica_core import InputError
from tests.core.io.support import read

N = 300
VALUES = np.round(np.random.default_rng(0).laplace(size=(N, 3)), 3)
NAMES = ["left", "right", "back"]
ROWS = [",".join(f"{value:.3f}" for value in row) for row in VALUES]


def text(rows, header="left,right,back"):
    return "\n".join([header, *rows]) + "\n"


def marked(marker, every=50, first=20):
    return [row + marker * (i % every == first) for i, row in enumerate(ROWS)]


def beside(name, column, **options):
    frame = pd.DataFrame(VALUES, columns=NAMES)
    frame.insert(options.pop("at", 0), name, column)
    return frame.to_csv(index=False, **options)


def assert_whole(table, note=""):
    np.testing.assert_array_equal(table.values, VALUES)
    assert note in " ".join(table.notes)


@pytest.mark.parametrize("delimiter", ",;\t ")
@pytest.mark.parametrize("marker", [",blink", ",1", ",0.5"])
@pytest.mark.parametrize(("every", "first"), [(50, 0), (50, 20), (N, N - 1), (3, 1)])
def test_a_last_column_that_most_rows_leave_off(delimiter, marker, every, first):
    if delimiter == " " and every == N:
        first = 100  # between spaces, only rows as long tell a header from a title
    table = read(text(marked(marker, every, first), "left,right,back,x").replace(",", delimiter))
    assert_whole(table, ": x.")
    assert table.names == NAMES


@pytest.mark.parametrize("marker", [",1", ",start", ",S,12", ',"eyes, closed"'])
@pytest.mark.parametrize(("every", "first"), [(50, 0), (50, 20), (N, N - 1), (3, 1)])
@pytest.mark.parametrize("header", ["left,right,back", ""])
def test_a_marker_appended_to_some_rows(marker, every, first, header):
    table = read(text(marked(marker, every, first), header))
    assert_whole(table, f"the first is line {first + 2}")
    assert table.names[0] == ("left" if header else "column 1")


@pytest.mark.parametrize(
    "row", ["0,505,0.670,0.737", "0.505,0.670,0,737", "0.505,,0.670,0.737", "0.505,0.6,70,0.737"]
)
@pytest.mark.parametrize("line", [5, 250])
def test_a_row_whose_cells_may_have_shifted_is_an_error(row, line):
    with pytest.raises(InputError, match=f"Line {line} .* shifted"):
        read(text([*ROWS[: line - 2], row, *ROWS[line - 2 :]]))


@pytest.mark.parametrize("blank", ["", "NA", "NaN"])
def test_a_mostly_empty_column_is_left_out_and_not_the_rows(blank):
    content = beside("dose", np.where(np.arange(N) % 25, np.nan, VALUES[:, 0] ** 2), na_rep=blank)
    assert_whole(read(content), "mostly empty: dose")
    assert len(read(content, columns=["dose", "left"]).values) == N // 25


@pytest.mark.parametrize(
    "counter",
    [
        np.arange(N) % 256,
        np.arange(N) % 4,
        1 + (np.arange(N) + 90) % 100,
        -np.arange(N) % 64,
        np.delete(np.arange(N + 2), [40, 170]) % 128,
    ],
    ids=["byte", "short", "from one", "down", "lost packets"],
)
@pytest.mark.parametrize("at", [0, 3])
def test_a_counter_that_wraps(counter, at):
    assert_whole(read(beside("n", counter, at=at, header=False)), f"a counter: column {at + 1}")


@pytest.mark.parametrize(
    "signal",
    [
        np.arange(N) % 50 / 50,
        np.arange(N) % 50 + 0.5,
        np.arange(N) % 50 * 3,
        np.abs(np.arange(N) % 50 - 25),
        np.arange(N) // 20 % 2,
        np.round(2000 + 40 * VALUES[::-1, 0]),
    ],
    ids=["fractions", "halves", "steps of three", "triangle", "square", "a converter's counts"],
)
def test_what_only_resembles_a_counter_is_a_signal(signal):
    np.testing.assert_array_equal(read(beside("x", signal)).values, np.c_[signal, VALUES])


@pytest.mark.parametrize(
    ("name", "at"), [("gene_id", 0), ("SubjectID", 3), ("ID_REF", 0), ("entrez", 0)]
)
def test_identifiers(name, at):
    labels = np.random.default_rng(1).choice(10**6, N, replace=False)
    assert_whole(read(beside(name, labels, at=at, sep="\t")), f"identifiers: {name}")


@pytest.mark.parametrize("mark", "!#%")
@pytest.mark.parametrize("count", [2, 400])
def test_comments_may_hold_numbers(mark, count):
    comments = f"{mark}day,1,2,3\n" * count
    rows = [f"probe_{i},{row}" for i, row in enumerate(ROWS)]
    rows.insert(100, f"{mark}dose,10,20,40")
    table = read(comments + text(rows, "ID,left,right,back") + f"{mark}end,4,5,6\n")
    assert_whole(table, f"headers: {count + 2}.")
    assert table.names == NAMES


@pytest.mark.parametrize("event", [",,,,/blink", ",/blink"])
@pytest.mark.parametrize("every", [2, 40])
def test_rows_that_are_only_events(event, every):
    rows = []
    for i, row in enumerate(ROWS):
        stamp = f"2017-11-02 12:{i // 60:02}:{i % 60:02}"
        rows += [stamp + event] * (i % every == 0 and (i > 0 or ",," in event)) + [f"{stamp},{row}"]
    table = read(text(rows, "TimeStamp,left,right,back,Elements"))
    assert_whole(table, "Rows left out")
    assert table.names == NAMES


def test_a_boards_log():
    rows = [
        f"{i % 256}, {row.replace(',', ', ')},0.0, {1557936053329 + 4 * i}, 12:00:{i / 250:06.3f}"
        for i, row in enumerate(ROWS)
    ]
    table = read(text(rows, "%Channels = 3\n%Sample Rate = 250 Hz"))
    assert_whole(table, "a counter: column 1")
    assert table.rate == 250


def test_real_exports(real_data):
    board = read((real_data / "recordings" / "openbci.txt").read_bytes())
    assert board.names == [f"column {j}" for j in range(2, 13)]
    assert board.values[0, 0] == 61379.36
    headband = read((real_data / "recordings" / "muse_monitor.csv").read_bytes())
    assert (headband.names[0], len(headband.values)) == ("Delta_TP9", 26)


@pytest.mark.parametrize("mark", "#%!")
@pytest.mark.parametrize("every", [1, 3])
@pytest.mark.parametrize("header", ["sample,left,right,back", "#sample,left,right,back", ""])
def test_a_row_shaped_like_the_data_is_data(mark, every, header):
    rows = [f"{'S' if i % every else mark}{i},{row}" for i, row in enumerate(ROWS)]
    rows[50:50] = [f"{mark} S7,{ROWS[7]}", f"{mark}paused"]
    assert_whole(read(text(rows, header)), "headers: 2.")


def test_a_row_of_numbers_that_was_commented_out_stays_out():
    assert_whole(read(text([*ROWS[:9], f"#{ROWS[0]}", *ROWS[9:]])), "headers: 1.")


@pytest.mark.parametrize("units", ["mV,kPa,°C", "µV,m/s²,%", "[a],[b],[c]", "V,mmHg,furlongs"])
def test_units_under_the_names_are_not_the_names(units):
    assert read(text([units, *ROWS])).names == NAMES


@pytest.mark.parametrize("names", ["A,B,C", "F3,T7,F4", "left,right,Hz"])
def test_names_under_a_title_are_not_units(names):
    assert read(text([names, *ROWS], "Lab B,Monday,Ann")).names == names.split(",")
