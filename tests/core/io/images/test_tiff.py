"""Pictures as microscopes, satellites and cameras save them. The tags decide."""

import io
import zipfile

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from overica_core import InputError
from overica_core.io.files import File
from overica_core.io.images.blends import blends_in, holds_pictures
from overica_core.io.images.pictures import frames, grey_images
from overica_core.io.images.writing import png_bytes, stack_bytes
from overica_core.vision.patches import patch_rows

RNG = np.random.default_rng(0)
STACK = RNG.integers(1, 2**16, size=(3, 4, 2, 20, 24), dtype=np.uint16)  # T, Z, C, Y, X
BANDS = STACK[0, :, 0]
RGB = np.dstack(BANDS[:3])


def tiff(*pages, photometric="minisblack", **options):
    kind = {name: options.pop(name) for name in ("imagej", "ome") if name in options}
    with tifffile.TiffWriter(buffer := io.BytesIO(), **kind) as writer:
        for page in pages:
            writer.write(page, photometric=photometric, **options)
    return File("a.tif", buffer.getvalue())


def read(*files, **options):
    return blends_in(files, **options).values


def assert_near(found, expected, atol=1e-6):
    assert found.shape == expected.shape
    np.testing.assert_allclose(found, expected, atol=atol)


@pytest.mark.parametrize(
    ("kind", "axes"),
    [
        ("imagej", "TZCYX"),
        ("imagej", "ZCYX"),
        ("imagej", "TCYX"),
        ("ome", "TZCYX"),
        ("ome", "CZYX"),
    ],
)
def test_channels_are_the_blends_and_slices_and_times_are_planes(kind, axes):
    values = STACK[tuple(slice(None) if letter in axes else 0 for letter in "TZ")]
    channels_first = np.moveaxis(values, -3, 0)
    stored = np.moveaxis(channels_first, 0, axes.index("C"))
    blends = blends_in([tiff(stored, metadata={"axes": axes}, **{kind: True})])
    assert_near(blends.values, channels_first / 65535)
    assert blends.plane_axes == axes[:-2].replace("C", "")


def test_split_channels_fields_of_view_and_movies():
    channels = np.moveaxis(STACK[0], 1, 0)
    split = [tiff(channel, imagej=True, metadata={"axes": "ZYX"}) for channel in channels]
    assert_near(read(*split), channels / 65535)
    assert_near(read(tiff(*STACK[0], ome=True, metadata={"axes": "CYX"})), channels / 65535)
    assert_near(read(tiff(BANDS, imagej=True, metadata={"axes": "TYX"})), BANDS / 65535)


def test_an_ome_set_with_a_file_for_each_channel():
    def part(channel):
        places = "".join(
            f'<TiffData FirstC="{c}" PlaneCount="4"><UUID FileName="{c}.tif">urn:uuid:{c}</UUID>'
            "</TiffData>"
            for c in range(2)
        )
        xml = (
            f'<?xml version="1.0"?><OME UUID="urn:uuid:{channel}"><Image><Pixels Type="uint16" '
            'DimensionOrder="XYZCT" SizeX="24" SizeY="20" SizeZ="4" SizeC="2" SizeT="1">'
            f"{places}</Pixels></Image></OME>"
        )
        return tiff(STACK[0, :, channel], description=xml, metadata=None)

    assert_near(read(part(0), part(1)), np.moveaxis(STACK[0], 1, 0) / 65535)


def test_axis_is_honoured_or_refused():
    assert_near(read(tiff(STACK[0], imagej=True), axis=0), STACK[0] / 65535)
    assert_near(read(tiff(np.dstack(BANDS), planarconfig=None), axis=2), BANDS / 65535)
    with pytest.raises(InputError, match="no axis 4"):
        read(tiff(STACK[0], imagej=True), axis=4)
    with pytest.raises(InputError, match="--axis"):
        read(tiff(BANDS[0]), tiff(BANDS[1]), axis=0)
    with pytest.raises(InputError, match="--variable"):
        read(tiff(BANDS), variable="x")


@pytest.mark.parametrize("compression", [None, "lzw", "zlib", "packbits", "zstd"])
@pytest.mark.parametrize("metadata", [{}, None])
def test_every_page_of_deep_colour_is_read(compression, metadata):
    pages = np.moveaxis(STACK[:, :, 0], 0, 3)
    file = tiff(*pages, photometric="rgb", compression=compression, metadata=metadata)
    assert_near(read(file), pages / 65535)
    assert_near(np.array(list(frames(file, [], colour=True))), pages / 65535)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation_is_as_pillow_has_it(orientation):
    image = Image.fromarray(BANDS[0])
    image.getexif()[274] = orientation
    expected = np.asarray(ImageOps.exif_transpose(image)) / 65535
    file = tiff(RGB, photometric="rgb", extratags=[(274, "H", 1, orientation, True)])
    assert_near(read(file)[0], expected)


def test_the_meaning_of_a_sample_follows_the_tags():
    signed = (BANDS >> 9).astype(np.int8) - 64
    assert_near(read(tiff(signed)), signed / 127)
    assert_near(read(tiff(BANDS, photometric="miniswhite")), 1 - BANDS / 65535)
    assert_near(read(tiff(BANDS > 2**15)), (BANDS > 2**15) / 1)


@pytest.mark.parametrize(
    ("mode", "options"),
    [("P", {}), ("CMYK", {}), ("YCbCr", {}), ("RGB", {"compression": "jpeg"}), ("1", {})],
)
def test_pillows_tiffs_look_as_they_do_to_pillow(mode, options):
    image = Image.fromarray((RGB >> 8).astype(np.uint8)).convert(mode)
    image.save(buffer := io.BytesIO(), "TIFF", **options)
    expected = np.asarray((Image.open(buffer) if options else image).convert("RGB")) / 255
    (found,) = frames(File("a.tif", buffer.getvalue()), [], colour=True)
    assert np.abs(np.atleast_3d(found) - expected).max() < 0.02


@pytest.mark.parametrize(
    ("dtype", "mark"), [("i2", "-9999"), ("u2", "0"), ("f4", "-3.40282346e+38"), ("f4", "nan")]
)
def test_no_data_is_missing_and_does_not_set_the_scale(dtype, mark):
    bands = (BANDS // 2 + 1).clip(max=2**15 - 1).astype(dtype)
    bands[:, :3] = float(mark)
    file = tiff(bands, planarconfig="separate", extratags=[(42113, "s", 0, mark, True)])
    found = read(file)
    assert np.isnan(found[:, :3]).all()
    assert 0.4 < found[:, 3:].max() <= 1
    patches = np.vstack(list(patch_rows(lambda: grey_images([file]), 2)()))
    assert len(patches) == 4 * 16 * 23


def test_a_fourth_band_is_a_band_and_real_transparency_marks_gaps():
    assert_near(read(tiff(np.dstack(BANDS), photometric="rgb")), BANDS / 65535)
    alpha = np.full((20, 24), 65535, np.uint16)
    alpha[:5], alpha[5] = 0, 30000
    expected = np.where(alpha > 0, BANDS[:3] / 65535, np.nan)
    assert_near(read(tiff(np.dstack([RGB, alpha]), photometric="rgb")), expected)
    assert_near(read(File("a.png", imagecodecs.png_encode(np.dstack([RGB, alpha])))), expected)


def test_a_mask_page_marks_gaps_and_a_thumbnail_is_passed_over():
    mask = np.arange(20)[:, None] > np.zeros(24)
    with tifffile.TiffWriter(buffer := io.BytesIO()) as writer:
        writer.write(RGB, photometric="rgb", metadata=None)
        writer.write(mask, photometric="mask", subfiletype=4, metadata=None)
        writer.write(RGB[::4, ::4], photometric="rgb", subfiletype=1, metadata=None)
    assert_near(read(File("a.tif", buffer.getvalue())), np.where(mask, BANDS[:3] / 65535, np.nan))


def test_a_stack_that_was_cut_between_pages_is_refused():
    whole = tiff(*BANDS, metadata=None, contiguous=False).read()
    with pytest.raises(InputError, match="truncated"):
        read(File("a.tif", whole[: tifffile.TiffFile(io.BytesIO(whole)).pages[3].offset]))


def test_deep_png_and_ppm_keep_all_bits():
    twelve_bits = RGB >> 4
    plain = " ".join(map(str, RGB.ravel())).encode()
    assert_near(read(File("a.png", imagecodecs.png_encode(RGB))), BANDS[:3] / 65535)
    for header, body, expected in [
        (b"P6 24 20 65535\n", RGB.astype(">u2").tobytes(), RGB / 65535),
        (b"P6\n# a note\n24 20\n4095\n", twelve_bits.astype(">u2").tobytes(), twelve_bits / 4095),
        (b"P3 24 20 65535\n", plain, RGB / 65535),
    ]:
        assert_near(read(File("a.ppm", header + body)), np.moveaxis(expected, 2, 0))


@pytest.mark.parametrize("name", ["a.heic", "a.jpg", "a"])
def test_heic_is_named_with_what_to_do(name):
    file = File(name, b"\0\0\0\x18ftypheic\0\0\0\0mif1heic")
    assert holds_pictures(file)
    with pytest.raises(InputError, match=r"HEIC.*Export it as PNG"):
        read(file, file)


@pytest.mark.parametrize("reader", [blends_in, lambda files: list(grey_images(files))])
def test_too_large_an_archive_is_refused_from_its_header(reader):
    header = {"descr": "|u1", "fortran_order": False, "shape": (4, 13_000, 13_000)}
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive, archive.open("x.npy", "w") as x:
        np.lib.format.write_array_header_1_0(x, header)  # with no data, unpacking would fail
    with pytest.raises(InputError, match="over the limit of 64,000,000"):
        reader([File("a.npz", buffer.getvalue())])


def test_bands_by_pixels_are_sent_to_overica_fit():
    np.save(buffer := io.BytesIO(), BANDS.reshape(4, -1))
    with pytest.raises(InputError, match=r"table.*overica fit a\.npy --transpose"):
        read(File("a.npy", buffer.getvalue()))


@pytest.mark.parametrize("colour", [False, True])
def test_gaps_are_marked_again_in_what_is_written(colour):
    stack = RNG.random((2, 20, 24, 3) if colour else (2, 20, 24))
    stack[:, :4] = np.nan
    image = Image.open(io.BytesIO(png_bytes(stack[0])))
    np.testing.assert_array_equal(np.asarray(image)[..., -1], 255 * (np.indices((20, 24))[0] >= 4))
    file = File("a.tif", stack_bytes(stack, "Z"))
    assert Image.open(file.open()).n_frames == 2
    assert_near(read(file, file), np.array([stack, stack]), atol=0.01)
