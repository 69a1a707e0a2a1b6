import gzip
import hashlib
import pickle
import struct
import tarfile
import threading
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest
import scipy.io
from PIL import Image
from scipy.ndimage import gaussian_filter

from overica_core import InputError
from overica_core.io.images.download import Remote, download
from overica_core.io.images.pictures import files_at, grey_images

PLANES = np.random.default_rng(0).integers(0, 256, (6, 3072), dtype=np.uint8)
BINARY = np.c_[np.arange(6, dtype=np.uint8), PLANES].tobytes()
GREY = np.tensordot([0.299, 0.587, 0.114], PLANES.reshape(6, 3, 32, 32), (0, 1)) / 255
PICTURES = PLANES[:5, :600].reshape(5, 20, 30)


def load(path, limit=None):
    return np.concatenate(list(grey_images(files_at(path), limit)))


def test_a_batch_its_folder_and_its_archive(tmp_path):
    (folder := tmp_path / "cifar-10-batches-bin").mkdir()
    (folder / "data_batch_2.bin").write_bytes(BINARY[3073 * 4 :])
    (folder / "data_batch_1.bin").write_bytes(BINARY[: 3073 * 4])
    (folder / "test_batch.bin").write_bytes(BINARY)
    with tarfile.open(tmp_path / "cifar.tar.gz", "w:gz") as archive:
        archive.add(folder, folder.name)
    for path in (folder / "test_batch.bin", folder, tmp_path, tmp_path / "cifar.tar.gz"):
        np.testing.assert_allclose(load(path), GREY, atol=1e-6)
        np.testing.assert_allclose(load(path, limit=5), GREY[:5], atol=1e-6)
    (tmp_path / "cut.tar.gz").write_bytes((tmp_path / "cifar.tar.gz").read_bytes()[:9000])
    with pytest.raises(InputError, match="truncated"):
        load(tmp_path / "cut.tar.gz")


@pytest.mark.parametrize("protocol", [2, 4, 5])
@pytest.mark.parametrize("order", "CF")
def test_a_python_batch_is_read_without_running_it(tmp_path, protocol, order):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "ran"), "w")

    batch = {b"trap": Trap(), b"labels": [1] * 6, b"data": np.array(PLANES, order=order)}
    (tmp_path / "data_batch_1").write_bytes(pickle.dumps(batch, protocol))
    np.testing.assert_allclose(load(tmp_path / "data_batch_1"), GREY, atol=1e-6)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("data_batch_1.bin", BINARY[:-100], "truncated.*Download it again"),
        ("data_batch_1.bin", b"\x20" + BINARY[1:], "labels above 9"),
        ("data_batch_1", pickle.dumps({"data": PLANES})[:5000], "truncated"),
        ("data_batch_1", pickle.dumps({"data": PLANES.astype(float)}), "not a CIFAR batch"),
        ("photo.png", b"not a picture", "cannot be read as an image"),
        ("photo.heic", b"not read", "HEIC format.*Export it as PNG"),
    ],
    ids=range(6),
)
def test_damaged_files_name_their_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        load(tmp_path / name)


def test_ordinary_images_of_every_depth_and_orientation(tmp_path):
    grey = PLANES[0].reshape(48, 64)
    Image.fromarray(grey).save(tmp_path / "grey.png")
    Image.fromarray(grey).convert("RGBA").save(tmp_path / "colour.PNG")
    Image.fromarray(grey.astype(np.uint16) * 257).save(tmp_path / "deep.tif")
    exif = Image.Exif()
    exif[0x0112] = 6  # turn clockwise to view
    Image.fromarray(np.rot90(grey)).save(tmp_path / "turned.png", exif=exif)
    (tmp_path / "._grey.png").write_bytes(b"left by macOS")
    np.testing.assert_allclose(load(tmp_path), [grey / 255] * 4, atol=1e-6)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("side", [9000, 40_000])
def test_too_many_pixels_are_refused_from_the_header(tmp_path, side):
    (tmp_path / "huge.pgm").write_bytes(f"P5 {side} {side} 255 ".encode())
    with pytest.raises(InputError, match="limit of 64,000,000"):
        load(tmp_path / "huge.pgm")


@pytest.fixture
def remote(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "cifar.bin").write_bytes(content := BINARY * 40)
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/cifar.bin"
        yield Remote(url, len(content), hashlib.md5(content).hexdigest())
        server.shutdown()


def test_a_download_is_verified_and_cached(remote, tmp_path):
    download(remote).write_bytes(b"damaged since")
    assert download(remote).read_bytes() == BINARY * 40
    (tmp_path / "cifar.bin").unlink()
    assert download(remote).read_bytes() == BINARY * 40


def test_a_failed_or_interrupted_download_leaves_nothing(remote):
    def interrupt(stage, share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        download(remote, interrupt)
    with pytest.raises(InputError, match="checksum"):
        download(replace(remote, md5="0" * 32))
    with pytest.raises(InputError, match="Could not download"):
        download(replace(remote, url=remote.url + ".gone"))
    assert list(remote.cached.parent.iterdir()) == []


def test_cifar_is_told_by_its_content(tmp_path):
    hundred = np.c_[np.full(6, 19), np.full(6, 99), PLANES].astype(np.uint8).tobytes()
    python = pickle.dumps({b"fine_labels": [99] * 6, b"data": PLANES}, 2)
    for name, content in {"train.bin": hundred, "train": python, "mine.dat": BINARY}.items():
        (folder := tmp_path / name.replace(".", "-")).mkdir()
        (folder / name).write_bytes(content)
        (folder / "test.bin").write_bytes(hundred[:3074])
        (folder / "meta").write_bytes(pickle.dumps(["apple"]))
        with tarfile.open(tmp_path / "set.tgz", "w:gz") as archive:
            archive.add(folder, "set")
        for path in (folder, folder / name, tmp_path / "set.tgz"):
            np.testing.assert_allclose(load(path), GREY, atol=1e-6)
    Image.fromarray(PICTURES[0]).save(tmp_path / "data_batch_1_preview.png")
    assert load(tmp_path / "data_batch_1_preview.png").shape == (1, 20, 30)


def test_mnist(tmp_path):
    content = struct.pack(">4I", 0x803, *PICTURES.shape) + PICTURES.tobytes()
    (tmp_path / "train-images-idx3-ubyte").write_bytes(content)
    (tmp_path / "train-images-idx3-ubyte.gz").write_bytes(gzip.compress(content))
    (tmp_path / "t10k-images-idx3-ubyte").write_bytes(content[:-1])
    (tmp_path / "train-labels-idx1-ubyte").write_bytes(struct.pack(">2I", 0x801, 50) + bytes(50))
    for path in (tmp_path, *tmp_path.glob("train-images*")):
        np.testing.assert_allclose(load(path), PICTURES / 255, atol=1e-6)
    for name, cause in (("t10k-images-idx3", "truncated"), ("train-labels-idx1", "holds labels")):
        with pytest.raises(InputError, match=cause):
            load(tmp_path / f"{name}-ubyte")


SMOOTH = np.uint8(gaussian_filter(PLANES.reshape(6, 3, 32, 32), (0, 0, 2, 2)))
SMOOTH_GREY = np.tensordot([0.299, 0.587, 0.114], SMOOTH, (0, 1)) / 255


@pytest.mark.parametrize(
    ("suffix", "array", "expected"),
    [
        (".npy", PICTURES, PICTURES / 255),
        (".npy", PICTURES[0] / 255, PICTURES[:1] / 255),
        (".mat", PICTURES.transpose(1, 2, 0).astype(float), PICTURES / 255),
        (".mat", GREY, GREY),
        (".npy", SMOOTH, SMOOTH_GREY),
        (".npy", SMOOTH.transpose(0, 2, 3, 1), SMOOTH_GREY),
        (".npy", SMOOTH[0].transpose(1, 2, 0), SMOOTH_GREY[:1]),
        (".mat", SMOOTH.transpose(2, 3, 1, 0), SMOOTH_GREY),
        (".mat", SMOOTH.reshape(6, -1), SMOOTH_GREY),
        (".npy", SMOOTH.transpose(0, 2, 3, 1).reshape(6, -1), SMOOTH_GREY),
        (".npy", SMOOTH_GREY.reshape(6, -1), SMOOTH_GREY),
    ],
    ids=range(11),
)
def test_stacks_in_every_usual_layout(tmp_path, suffix, array, expected):
    path, notes = tmp_path / f"stack{suffix}", []
    np.save(path, array) if suffix == ".npy" else scipy.io.savemat(path, {"IMAGES": array, "n": 6})
    found = np.concatenate(list(grey_images(files_at(path), notes=notes)))
    np.testing.assert_allclose(found, expected, atol=1e-5)
    assert f"read as {len(expected)} " in notes[0]


def test_a_stack_can_be_chosen_and_turned(tmp_path):
    np.savez(tmp_path / "a.npz", train=PICTURES.transpose(1, 2, 0), test=PICTURES)
    with pytest.raises(InputError, match="--variable"):
        load(tmp_path / "a.npz")
    (stack,) = grey_images(files_at(tmp_path / "a.npz"), variable="train", axis=2)
    np.testing.assert_allclose(stack, PICTURES / 255, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "dtype", "white"),
    [
        ("a.gif", "u1", 255),
        ("a.tif", "u1", 255),
        ("a.tif", "u2", 2**16 - 1),
        ("a.tif", "i4", 255),
        ("a.tif", "i4", 2**31 - 1),
        ("a.tif", "u4", 2**32 - 1),
        ("a.tif", "f4", 1),
        ("a.tif", "f4", 255),
        ("a.tif", "f4", 2**16 - 1),
    ],
)
def test_every_page_is_an_image_on_one_scale(tmp_path, name, dtype, white):
    levels = np.concatenate([PICTURES[:1] // 255, PICTURES[1:]]) / 255  # the first is nearly black
    pixels = (levels * white + 0.01 * (dtype != "f4")).astype(dtype)
    first, *rest = (Image.fromarray(page.view("i4") if dtype == "u4" else page) for page in pixels)
    first.save(path := tmp_path / name, save_all=True, append_images=rest)
    if dtype == "u4":  # Pillow writes only signed samples: change the tag that says so
        signed, unsigned = (struct.pack("<HHII", 339, 3, 1, kind) for kind in (2, 1))
        path.write_bytes(path.read_bytes().replace(signed, unsigned))
    np.testing.assert_allclose(load(path), levels, atol=1e-5)


@pytest.mark.filterwarnings("error")
def test_damaged_metadata_is_a_note_and_no_warning(tmp_path):
    exif = b"Exif\0\0II*\0\x08\0\0\0\x05\0\x12\x01"
    Image.fromarray(PICTURES[0]).save(tmp_path / "a.jpg", exif=exif)
    notes = []
    assert len(list(grey_images(files_at(tmp_path), notes=notes))) == 1
    assert "damaged metadata" in notes[0]


@pytest.mark.parametrize(
    ("mode", "options"), [("RGBA", {}), ("LA", {}), ("P", {"transparency": 0})]
)
def test_what_is_transparent_is_white(tmp_path, mode, options):
    Image.new(mode, (4, 4)).save(tmp_path / "a.png", **options)
    np.testing.assert_allclose(load(tmp_path), np.ones((1, 4, 4)), atol=1e-6)
