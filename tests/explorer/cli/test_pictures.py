import numpy as np
import pytest
import tifffile
from PIL import Image

from benchmarks.pictures import paired
from explorer.cli.main import main
from overica_core.planted.photographs import photographs

TRUTH = np.array(list(photographs(128).values())[:4])
WEIGHTS = np.array([[6, 1, 1, 3], [1, 6, 1, 3], [1, 1, 6, 3]]) / 11


@pytest.fixture
def blends(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [f"source_{i}.png" for i in (4, 5, 6)]
    for name, blend in zip(names, np.tensordot(WEIGHTS, TRUTH, 1), strict=True):
        Image.fromarray(np.round(255 * blend).astype(np.uint8)).save(name)
    return names


def test_four_photographs_come_out_of_three_files(blends):
    assert main(["separate", *blends, *"-k 4 -o parts --arrays parts.npz".split()]) == 0
    written = np.array([Image.open(f"parts/source_{i}.png") for i in (1, 2, 3, 4)], float)
    decibels, right_way_round = paired(TRUTH, written)
    assert decibels.mean() > 6
    assert right_way_round.all()
    with np.load("parts.npz") as saved:
        again = 255 * np.tensordot(saved["mixing"], saved["sources"], 1)
    np.testing.assert_allclose(again, [Image.open(name) for name in blends], atol=0.1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-k 4 -o .", "also an input"),
        ("-o parts --arrays source_5.png", "also an input"),
        ("song.wav -o parts", "is a picture"),
        ("--axis 0 -o parts", "--axis"),
    ],
)
def test_a_refusal_leaves_all_as_it_was(blends, tmp_path, capsys, options, cause):
    (tmp_path / "song.wav").write_bytes(b"RIFF")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["separate", *blends, *options.split()]) == 2
    assert cause in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_stained_stack_gives_a_stack_for_each_stain(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stains = TRUTH.reshape(2, 2, 128, 128)  # each in two slices
    passed = np.exp(-np.einsum("cs,szyx->zcyx", [[1.5, 0.3], [0.5, 1.2]], stains))
    tifffile.imwrite("a.tif", np.uint16(65535 * passed), imagej=True, metadata={"axes": "ZCYX"})
    assert main("separate a.tif --light stain -k 2 -o parts --arrays parts.npz".split()) == 0
    with np.load("parts.npz") as saved:
        sources = saved["sources"]
    assert sources.shape == stains.shape
    assert np.corrcoef(stains.reshape(2, -1), sources.reshape(2, -1))[:2, 2:].max(1).min() > 0.98
    assert tifffile.imread("parts/source_2.tif").shape == (2, 128, 128)
