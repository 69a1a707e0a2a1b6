"""A large file is read in blocks, most of them by Arrow. That must not change what is read."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from overica_core import InputError
from overica_core.io.tables import read_table
from overica_core.io.tables.text import delimited, encodings, rows
from tests.core.io.support import read

VALUES = np.round(np.random.default_rng(0).normal(size=(400, 3)), 3)
ROWS = [f"{a:.3f}|{b:.3f}|{c:.3f}|é{i}" for i, (a, b, c) in enumerate(VALUES)]
HEADER = "a|b|c|label"
ODD_ROWS = [
    *["", "|||", "# note|1|2|3", "%1|2|3|x", "paused", HEADER, "1.5|2.5", "1.500|2.500|3.500|x|7"],
    *[
        f"1.5|{cell}|2.5|x"
        for cell in ("", "NA", "?", "inf", "nan", "−2", "(3)", "1D2", "+4", "1o")
    ],
    *[
        f"1.5|{cell}|2.5|x"
        for cell in ('"7.5"', " 8 ", "0x10", "1_0", "true", "1,5", "1.2e3", "5.")
    ],
    *[f"1.5|2.5|3.5|{cell}" for cell in ('"two\nlines"', '"a|b"', '5"', "", "12")],
]


def outcome(content):
    try:
        table = read(content)
    except InputError as error:
        return str(error)
    return table.values.tolist(), table.names, table.notes, len(table.whole.rows)


@settings(max_examples=12)
@given(
    odd=st.dictionaries(st.integers(1, len(ROWS)), st.sampled_from(ODD_ROWS), max_size=4),
    dialect=st.sampled_from([",.", ";,", "\t.", " ."]),
    saved=st.sampled_from([("\n", "utf-8"), ("\r\n", "utf-8"), ("\r", "utf-16")]),
    block=st.integers(100, 5000),
)
def test_blocks_read_as_the_whole_file_does_row_by_row(odd, dialect, saved, block):
    lines = list(ROWS)
    for position, line in odd.items():
        lines.insert(position, line)
    text = "\n".join([HEADER, *lines]).translate(str.maketrans("|.", dialect))
    content = text.replace("\n", saved[0]).encode(saved[1])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "read_regular", lambda *_: None)
        expected = outcome(content)
    with pytest.MonkeyPatch.context() as patch:
        for module in (delimited, encodings):
            patch.setattr(module, "BLOCK_BYTES", block)
        assert outcome(content) == expected


@pytest.mark.parametrize("block", [100, 1000, 2**21])
@pytest.mark.parametrize("closed", ["", '1.5|2.5|3.5|shut"'])
def test_an_open_quote_never_swallows_rows(monkeypatch, block, closed):
    monkeypatch.setattr(encodings, "BLOCK_BYTES", block)
    lines = [HEADER, *ROWS[:300], '1.5|2.5|3.5|"open', *ROWS[300:305], closed, *ROWS[305:]]
    found = outcome("\n".join(lines))
    assert "unclosed quote near line 302" in found or len(found[0]) > len(ROWS)


@pytest.fixture
def large(tmp_path, monkeypatch):
    """Of 100 blocks."""
    for module in (delimited, encodings):
        monkeypatch.setattr(module, "BLOCK_BYTES", 2**15)
    rows = "".join(f"{a},{b},{c}\n" for a, b, c in VALUES)
    (path := tmp_path / "large.csv").write_text("a,b,c\n" + (rows * 4 + "# paused\n") * 100)
    return path


def test_a_large_file_is_not_held_as_text_nor_read_row_by_row(large, monkeypatch):
    slow, read_slowly = [], rows.RowReader.read
    monkeypatch.setattr(
        rows.RowReader, "read", lambda *given: slow.append(given[1]) or read_slowly(*given)
    )
    read("\n".join([HEADER, *ROWS]))  # whatever is imported on first use
    tracemalloc.start()
    table = read_table(large)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_array_equal(table.values, np.tile(VALUES, (400, 1)))
    assert peak < 1.5 * table.values.nbytes
    assert "".join(slow).count("\n") < 300


@pytest.mark.parametrize(
    ("line", "cause"),
    [(b"1.5,2o,3.5", "Line 160102 .* '2o'"), (b"1.5,\x01", "control byte"), (b"1,5,2,3", "160102")],
)
def test_a_fault_far_down_is_found(large, line, cause):
    large.write_bytes(large.read_bytes() + line + b"\n" + b"1.5,2.5,3.5\n" * 100)
    with pytest.raises(InputError, match=cause):
        read_table(large)


def test_too_many_cells_are_refused_as_they_come(large, monkeypatch):
    monkeypatch.setattr("overica_core.io.tables.text.cells.MAX_UNPACKED_BYTES", 10**5)
    with pytest.raises(InputError, match=r"as numbers, in bytes, is 1\d\d,\d\d\d, over"):
        read_table(large)


@pytest.mark.parametrize("where", ["pyarrow.csv.read_csv", "numpy.empty"])
def test_running_out_of_memory_is_called_that(large, monkeypatch, where):
    def exhausted(*_, **__):
        raise MemoryError

    with monkeypatch.context() as patch, pytest.raises(InputError, match="memory ran out"):
        patch.setattr(where, exhausted)
        read_table(large)
