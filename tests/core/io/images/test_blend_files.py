import io

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageFile

from overica_core import InputError
from overica_core.io.files import File
from overica_core.io.images.blends import read_blends

DEEP = np.random.default_rng(0).integers(2**16, size=(5, 20, 24), dtype=np.uint16)
SHALLOW = (DEEP >> 8).astype(np.uint8)


def png(pixels, name="a.png"):
    Image.fromarray(pixels).save(buffer := io.BytesIO(), "PNG")
    return File(name, buffer.getvalue())


def tiff(pixels, photometric="minisblack", **options):
    tifffile.imwrite(buffer := io.BytesIO(), pixels, photometric=photometric, **options)
    return File("a.tif", buffer.getvalue())


def npy(values):
    np.save(buffer := io.BytesIO(), values)
    return File("a.npy", buffer.getvalue())


@pytest.mark.parametrize(
    "files",
    [
        [png(blend) for blend in DEEP],
        [tiff(DEEP)],
        [tiff(DEEP, planarconfig="separate")],
        [tiff(np.moveaxis(DEEP, 0, 2), planarconfig="contig", compression="zlib")],
        [tiff(DEEP / 65535)],
        [tiff(DEEP[:2], byteorder=">"), tiff(DEEP[2:], bigtiff=True)],
        [tiff(np.dstack(DEEP), "rgb", extrasamples=[0, 0])],
        [tiff(DEEP[:4], "rgb", planarconfig="separate"), tiff(DEEP[4])],
        [tiff(np.dstack([*DEEP, 0 * DEEP[0] + 65535]), extrasamples=[0, 0, 0, 0, 2])],
        [npy(DEEP)],
        [npy(np.moveaxis(DEEP, 0, 2))],
        [npy(blend) for blend in DEEP],
    ],
)
def test_all_sixteen_bits_are_read_however_the_bands_are_stored(files):
    np.testing.assert_allclose(read_blends(files)[0], DEEP / 65535, atol=1e-6)


def test_colour_is_kept_or_taken_as_blends_or_left_out():
    one, other = np.moveaxis(SHALLOW[:3], 0, 2), np.moveaxis(SHALLOW[2:], 0, 2)
    assert np.allclose(255 * read_blends([png(one), png(other)])[0], [one, other])
    assert np.allclose(255 * read_blends([png(one)])[0], SHALLOW[:3])
    assert np.allclose(65535 * read_blends([tiff(np.dstack(DEEP[:3]), "rgb")])[0], DEEP[:3])
    blends, notes = read_blends([png(one), png(np.dstack(3 * [SHALLOW[4]]))])
    assert np.allclose(255 * blends, [one.mean(axis=2), SHALLOW[4]])
    assert "left out" in notes[0]


def test_different_sizes_name_both_files():
    with pytest.raises(InputError, match=r"24×20 pixels in a\.png, and 20×24 pixels in b\.png"):
        read_blends([png(SHALLOW[0]), png(SHALLOW[1].T, "b.png")])


def test_too_many_pixels_are_refused_before_any_is_decoded(monkeypatch):
    large = png(np.zeros((4000, 4000), bool))
    monkeypatch.setattr(ImageFile.ImageFile, "load", lambda _: pytest.fail("decoded"))
    with pytest.raises(InputError, match="80,000,000, over the limit"):
        read_blends(5 * [large])


@pytest.mark.parametrize("file", [png(DEEP[0]), tiff(DEEP, planarconfig="separate"), npy(DEEP)])
def test_a_truncated_file_is_named(file):
    with pytest.raises(InputError, match=file.name):
        read_blends([File(file.name, file.read()[: file.size // 2])])
