"""Each format is written here, by hand or by SciPy or MNE, and read from disk and as uploads."""

import io

import numpy as np
import pytest
import scipy.io

from overica_core import InputError
from overica_core.io.files import File
from overica_core.io.recordings.electrodes import scalp_map
from overica_core.io.tables import read_table
from overica_core.io.tables.table import read_grid, select

mne = pytest.importorskip("mne")

RATE, NAMES = 100, ["Fp1", "Fp2", "T7", "T8", "Cz", "Oz"]
MICROVOLTS = np.random.default_rng(0).integers(-500, 500, (3 * RATE, len(NAMES)))
WITH_TRIGGER = np.c_[MICROVOLTS, np.arange(3 * RATE) % 50 == 0]
SECRET = np.full(MICROVOLTS.shape, 7, "<f4").tobytes()


def edf(width=2):
    """With a trigger channel, in records of one second. BDF's samples are three bytes wide."""
    names, p = [*NAMES, "Status"], len(NAMES) + 1
    head = [("X", 80), ("X", 80), ("01.01.20", 8), ("00.00.00", 8), (256 * (p + 1), 8), ("", 44)]
    head += [(3, 8), (1, 8), (p, 4), *((name, 16) for name in names)]
    for field in ("", 80), ("uV", 8), *[(-999, 8), (999, 8)] * 2, ("", 80), (RATE, 8), ("", 32):
        head += [field] * p
    records = WITH_TRIGGER.reshape(3, RATE, p).mT.astype("<i4", order="C")
    samples = records.view(np.uint8).reshape(-1, 4)[:, :width].tobytes()
    text = "".join(f"{value:<{size}}" for value, size in head).encode()
    suffix, mark = ("edf", b"0       ") if width == 2 else ("bdf", b"\xffBIOSEMI")
    return {f"a.{suffix}": mark + text + samples}


def brainvision(data="a.eeg", markers="a.vmrk", more="", encoding="utf-8"):
    header = (
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n"
        f"Codepage={'UTF-8' if encoding == 'utf-8' else 'ANSI'}\nDataFile={data}\n"
        f"MarkerFile={markers}\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        f"NumberOfChannels={len(NAMES)}\nSamplingInterval={10**6 // RATE}\n{more}\n"
        "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n"
    ) + "".join(f"Ch{j}={name},,1,µV\n" for j, name in enumerate(NAMES, start=1))
    return {
        "a.vhdr": header.replace("\n", "\r\n").encode(encoding),
        "a.eeg": MICROVOLTS.astype("<f4").tobytes(),
        "a.vmrk": marker_file("blink"),
    }


def marker_file(word):
    title = "Brain Vision Data Exchange Marker File, Version 1.0"
    return f"{title}\n[Marker Infos]\nMk1=Comment,{word},10,1,0\n".encode()


def eeglab(data="a.fdt", nested=True):
    labels = np.array([(name,) for name in NAMES], [("labels", object)])
    fields = {"data": data, "nbchan": len(NAMES), "pnts": len(MICROVOLTS), "trials": 1}
    fields |= {"srate": float(RATE), "xmin": 0.0, "chanlocs": labels, "event": []}
    scipy.io.savemat(buffer := io.BytesIO(), {"EEG": fields} if nested else fields)
    beside = {"a.fdt": MICROVOLTS.astype("<f4").tobytes()} if isinstance(data, str) else {}
    return {"a.set": buffer.getvalue()} | beside


def fif(folder, repeats=1, name="a_raw.fif"):
    info = mne.create_info([*NAMES, "STI 014"], RATE, ["eeg"] * len(NAMES) + ["stim"])
    volts = np.tile(WITH_TRIGGER.T * 1e-6, repeats)
    raw = mne.io.RawArray(volts, info, verbose="error")
    raw.save(folder / name, split_size=2**20 + 50_000, verbose="error")
    return {path.name: path.read_bytes() for path in sorted(folder.glob("*.fif"))}


def uploaded(files):
    return select(read_grid([File(*file) for file in files.items()]), None)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "files",
    [
        edf(),
        edf(3),
        brainvision(),
        brainvision(encoding="cp1252"),
        eeglab(),
        eeglab(nested=False),
        eeglab(MICROVOLTS.T.astype(float)),
        None,
    ],
    ids=["EDF", "BDF", "BrainVision", "ANSI", "EEGLAB", "flat set", "one set", "FIF"],
)
def test_names_rate_and_samples_without_the_trigger(tmp_path, files):
    files = files or fif(tmp_path)
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    for table in uploaded(dict(reversed(files.items()))), read_table(tmp_path / next(iter(files))):
        assert (table.names, table.rate) == (NAMES, RATE)
        np.testing.assert_allclose(table.values * 1e6, MICROVOLTS, atol=1e-3)


def test_a_scalp_map_has_the_nose_up_and_the_left_ear_left():
    positions = uploaded(edf()).positions
    for name, corner in ("Fp1", (0, 0)), ("Fp2", (0, 1)):
        picture = scalp_map(positions, 1.0 * (np.array(NAMES) == name), size=20)
        assert tuple(np.array(divmod(np.nanargmax(picture), 20)) // 10) == corner


def test_a_recording_in_several_parts(tmp_path):
    files, first = fif(tmp_path, 12), "a_raw.fif"
    assert len(files) > 1
    np.testing.assert_allclose(
        uploaded(files).values * 1e6, np.tile(MICROVOLTS, (12, 1)), atol=1e-3
    )
    with pytest.raises(InputError, match="Upload all parts"):
        uploaded({first: files[first]})


@pytest.fixture(
    params=["{}/secret", "../" * 12 + "{}/secret", "secret"], ids=["root", "up", "here"]
)
def secret(request, tmp_path, monkeypatch):
    """A path, less its suffix, to files on the server that an upload must not reach."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "secret.eeg").write_bytes(SECRET)
    (tmp_path / "secret.fdt").write_bytes(SECRET)
    (tmp_path / "secret.vmrk").write_bytes(marker_file("secret"))
    return request.param.format(tmp_path)


def test_a_brainvision_header_reaches_only_what_was_uploaded(secret):
    again = f"[Common infos]\nDataFile={secret}.eeg\nMarkerFile={secret}.vmrk"
    for more in "", again:
        files = brainvision(f"{secret}.eeg", f"{secret}.vmrk", more)
        table = uploaded(files)
        np.testing.assert_allclose(table.values * 1e6, MICROVOLTS, atol=1e-3)
        assert list(table.whole.grid.mne_header[2].description) == ["Comment/blink"]
    del files["a.vmrk"]
    assert not uploaded(files).whole.grid.mne_header[2]
    del files["a.eeg"]
    with pytest.raises(InputError, match="only a header"):
        uploaded(files)


@pytest.mark.parametrize("nested", [True, False])
@pytest.mark.parametrize("wrapped", [str, lambda name: np.array([name], object)], ids=["", "cell"])
def test_an_eeglab_set_reaches_only_what_was_uploaded(secret, nested, wrapped):
    content = eeglab(wrapped(f"{secret}.fdt"), nested)["a.set"]
    with pytest.raises(InputError, match=r"another folder|only a header"):
        uploaded({"a.set": content})


def test_a_fif_file_reaches_only_what_was_uploaded(tmp_path):
    name = "x" * len(f"{tmp_path}/") + "a_raw.fif"  # as long as the path that takes its place
    first = fif(tmp_path, 12, name)[name]
    following = name.replace(".fif", "-1.fif")
    (tmp_path / following).rename(secret := tmp_path / "a_raw-1.fif")
    with pytest.raises(InputError, match="another folder"):
        uploaded({name: first.replace(following.encode(), bytes(secret))})


def test_an_uploads_name_is_not_a_path(tmp_path):
    (content,) = fif(tmp_path).values()
    assert uploaded({f"{tmp_path}/written_raw.fif": content}).names == NAMES
    assert not (tmp_path / "written_raw.fif").exists()


def test_the_size_is_checked_before_the_samples_are_read(monkeypatch):
    monkeypatch.setattr("overica_core.io.files.MAX_UNPACKED_BYTES", 10_000)
    monkeypatch.delattr(mne.io.BaseRaw, "get_data")
    for files in edf(), brainvision(), eeglab():
        with pytest.raises(InputError, match="unpacked size"):
            uploaded(files)


def test_a_recording_that_was_cut_short_is_noted():
    table = uploaded({"a.edf": edf()["a.edf"][:-100]})
    assert len(table.values) == 2 * RATE
    assert "cut short" in " ".join(table.notes)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a.fdt": SECRET}, r"through its \.set file"),
        (edf() | edf(3), "not one recording"),
        ({"a.edf": b"some words" * 50}, "cannot be read as EDF"),
        ({"a.vhdr": b"some words", "a.eeg": SECRET}, "cannot be read as BrainVision"),
        ({"a_raw.fif": b"some words" * 50}, "cannot be read as FIF"),
        (eeglab() | {"a.fdt": SECRET[:999]}, "truncated"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_names_its_cause(files, cause):
    with pytest.raises(InputError, match=cause):
        uploaded(files)


def test_without_mne_the_message_gives_the_command(monkeypatch):
    monkeypatch.setattr("overica_core.io.recordings.mne_objects.find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install mne"):
        uploaded(edf())


@pytest.mark.parametrize(
    ("name", "shape", "rate"),
    [
        ("recordings/test.edf", (3072, 138), 512),
        ("recordings/test.bdf", (2048, 72), 2048),
        ("recordings/test.vhdr", (7900, 32), 1000),
        ("recordings/test_raw.fif", (7900, 32), 1000),
        ("eeg/eeglab_data.set", (30_504, 32), 128),
    ],
)
def test_real_recordings(real_data, name, shape, rate):
    table = read_table(real_data / name)
    assert (table.values.shape, table.rate) == (shape, rate)
