"""A file as people really save it gives the same numbers as a clean one."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib import format as npy

from overica_core import InputError
from overica_core.io.tables import read_table
from overica_core.io.tables.csv_export import mixing_csv
from tests.core.io.support import read

VALUES = np.round(1500 * np.random.default_rng(0).normal(size=(30, 3)), 2)
NAMES = ["Fp1", "Température", "Cz"]


def table_text(delimiter=",", decimal=".", header=True, number="{:.2f}"):
    swap = str.maketrans(".,", ",." if decimal == "," else ".,")
    rows = [[number.format(value).translate(swap) for value in row] for row in VALUES]
    return "".join(delimiter.join(row) + "\n" for row in [NAMES] * header + rows)


@given(
    dialect=st.sampled_from(
        [
            (",", "."),
            (", ", "."),
            (";", ","),
            (";", "."),
            ("\t", ","),
            ("\t", "."),
            ("  ", "."),
            (" ", ","),
            ("|", "."),
        ]
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(
        ["", "Session 4 of 12\n\n", "# exported 2024-05-01\n", "Rate: 250\nLab B\n"]
    ),
    header=st.booleans(),
)
def test_every_way_of_saving_gives_the_same_table(dialect, encoding, line_end, title, header):
    table = read((title + table_text(*dialect, header)).replace("\n", line_end).encode(encoding))
    np.testing.assert_array_equal(table.values, VALUES)
    assert table.names == (NAMES if header else ["column 1", "column 2", "column 3"])


@pytest.mark.parametrize(
    "text",
    [
        table_text(";", ",", number="{:,.2f}"),
        table_text(",", ".", number='"{:,.2f}"'),
        table_text(",", ",", number='"{:.2f}"'),
        table_text(number="{:.5E}").replace("E", "D"),
        table_text().replace("-", "−"),
        table_text().replace("\n", ",\n"),
        table_text().replace("Cz\n", "Cz\nmV,mV,mV\n"),
        table_text().replace("\n", "\n,,\n", 5),
        "sep=;\n" + table_text(";"),
        "Report,,\n,,\n" + table_text() + ",,\nExported by Lab B,,\n",
        table_text() + "Total,5.0,6.0\n",
        "# " + table_text(" "),
        table_text().rstrip(),
        table_text().replace("\n", "\n# checked\n", 3),
        table_text().replace("\n", "\n" + ",".join(NAMES) + "\n", 3),
        table_text().replace("1", "１").replace("Fp１", "Fp1"),
        table_text("\t")
        .replace("\n", "\t59 °C, 21 µm, 47 m, no 45\n")
        .replace("Cz\t59 °C, 21 µm, 47 m, no 45", "Cz\tnote"),
    ],
)
def test_spreadsheet_habits(text):
    table = read(text)
    np.testing.assert_array_equal(table.values, VALUES)
    assert table.names == NAMES


def test_time_index_and_text_columns_are_left_out_and_named():
    frame = pd.DataFrame(VALUES, columns=NAMES).assign(
        t=np.arange(30) / 250, when="2024-05-01 10:00", who="Ann"
    )
    table = read(frame.to_csv())
    np.testing.assert_array_equal(table.values, VALUES)
    assert {"Left out as text: when, who.", "Left out as time or index: column 1, t."} <= set(
        table.notes
    )
    assert read(frame.to_csv(), columns=["t", 2, "4"]).names == ["t", "Fp1", "Cz"]


def test_a_header_of_column_numbers_is_not_data():
    np.testing.assert_array_equal(read(pd.DataFrame(VALUES).to_csv(index=False)).values, VALUES)


def test_rows_with_missing_cells_are_counted():
    lines = table_text().splitlines()
    lines[1], lines[9], lines[20], lines[30] = "1.5,,2.5", "1.5,?,2.5", "1.5,2.5", "NaN,NaN,NaN"
    table = read("\n".join(lines))
    np.testing.assert_array_equal(table.values, np.delete(VALUES, [0, 8, 19, 29], axis=0))
    assert "missing or infinite cell: 4 of 30" in table.notes[-1]


def test_a_transposed_table_takes_its_names_from_its_labels():
    text = pd.DataFrame(VALUES.T, index=NAMES).to_csv(header=False)
    with pytest.raises(InputError, match="transpose"):
        read(text)
    table = read(text, transpose=True)
    np.testing.assert_array_equal(table.values, VALUES)
    assert table.names == NAMES


def test_an_ambiguous_decimal_mark_is_asked_for():
    text = "a;b\n" + "1,234;5,678\n9,100;2,345\n" * 6
    with pytest.raises(InputError, match=r"line 2 .* 1,234 .*--decimal"):
        read(text)
    assert read(text, decimal=",").values[0, 0] == 1.234
    assert read(text, decimal=".").values[0, 0] == 1234


def test_a_legacy_code_page_is_noted_and_can_be_set():
    content = table_text().replace("Température", "Пульс").encode("cp1251")
    assert "Windows-1252" in " ".join(read(content).notes)
    assert read(content, encoding="cp1251").names[1] == "Пульс"


def test_a_stray_byte_does_not_spoil_the_names():
    table = read(table_text().encode() + b"# 20 \xb0C\n")
    assert table.names == NAMES
    assert "not UTF-8" in " ".join(table.notes)


def test_binary_formats(tmp_path):
    np.save(tmp_path / "a.npy", VALUES)
    np.savez_compressed(tmp_path / "a.npz", data=VALUES, rate=250)
    scipy.io.savemat(tmp_path / "a.mat", {"data": VALUES, "rate": 250, "who": "Ann"})
    scipy.io.wavfile.write(tmp_path / "a.wav", 8000, VALUES)
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    sheet = book.create_sheet("Data")
    for row in [["Trial 3"], [], NAMES, *VALUES.tolist()]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    for path in tmp_path.iterdir():
        np.testing.assert_array_equal(read_table(path).values, VALUES)
        np.testing.assert_array_equal(read(path.read_bytes(), path.name).values, VALUES)
        with pytest.raises(InputError, match="truncated"):
            read(path.read_bytes()[:200], path.name)


def test_several_matrices_need_a_choice(tmp_path):
    np.savez(tmp_path / "a.npz", raw=VALUES, filtered=2 * VALUES)
    with pytest.raises(InputError, match="'raw' or 'filtered'"):
        read_table(tmp_path / "a.npz")
    np.testing.assert_array_equal(
        read_table(tmp_path / "a.npz", variable="filtered").values, 2 * VALUES
    )


def npy_bytes(array=None, claimed_shape=None):
    buffer = io.BytesIO()
    if claimed_shape:
        npy.write_array_header_1_0(
            buffer, {"descr": "<f8", "fortran_order": False, "shape": claimed_shape}
        )
    else:
        np.save(buffer, array)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        (b"", "a.csv", "empty"),
        ("just\nsome words\n", "a.csv", "no numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "a.csv", "a picture, a format that is not read"),
        ("a\n1.5\n0.5\n2.5\n", "a.csv", "two columns"),
        (table_text().replace(f"{VALUES[6, 1]:.2f}", "12o.5"), "a.csv", "Line 8 .* '12o.5'"),
        (table_text().replace(f"{VALUES[6, 1]:.2f}", "12,5"), "a.csv", "Line 8 .* more than"),
        (table_text().replace(f"{VALUES[0, 1]:.2f}", "about 5"), "a.csv", "Line 2 .* 'about 5'"),
        (table_text(header=False).replace(f"{VALUES[0, 1]:.2f}", "5o"), "a.csv", "Line 1 .* '5o'"),
        (npy_bytes(np.array([{}, {}])), "a.npy", "pickled"),
        (npy_bytes(np.zeros(40)), "a.npy", "2-D"),
        (npy_bytes(np.zeros((40, 2), complex)), "a.npy", "real"),
        (npy_bytes(claimed_shape=(10**9, 100)), "a.npy", "unpacked size"),
        (b"MATLAB 7.3 MAT-file", "a.mat", "truncated"),
    ],
)
def test_what_cannot_be_read_names_its_cause(content, name, cause):
    with pytest.raises(InputError, match=cause):
        read(content, name)


def test_sizes_are_refused_before_reading(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(InputError, match="size of huge"):
        read_table(tmp_path / "huge.csv")
    monkeypatch.setattr("overica_core.io.files.MAX_UNPACKED_BYTES", 10**5)
    for name in ("a.npz", "a.xlsx"):
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("x.npy", bytes(10**6))
        with pytest.raises(InputError, match="unpacked size"):
            read_table(tmp_path / name)


def test_a_name_stays_text_in_a_csv():
    lines = mixing_csv(-np.eye(3), ["=1+1", "@a,b", "Cz"]).decode().splitlines()
    assert [line.split(",-")[0] for line in lines[1:]] == ["'=1+1", '"\'@a,b"', "Cz"]


def test_a_number_in_a_label_between_tabs_is_no_column():
    rows = table_text("\t", header=False, number="{:.8f}").splitlines()
    table = read("".join(f"t {number}\t{row}\n" for number, row in enumerate(rows)), "table.txt")
    np.testing.assert_allclose(table.values, VALUES)
    assert table.names == ["column 2", "column 3", "column 4"]


def test_a_line_inside_a_quoted_cell_is_no_comment(tmp_path):
    rows = "".join(f'{i % 7}.5,{i % 5}.25,"w\n#x"\n' for i in range(40))
    (tmp_path / "a.csv").write_text("a,b,note\n" + rows)
    assert read_table(tmp_path / "a.csv").values.tolist() == [
        [i % 7 + 0.5, i % 5 + 0.25] for i in range(40)
    ]
