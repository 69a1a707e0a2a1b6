"""Visitors are threads of one process, and none may get another's warnings."""

import io
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pytest
from PIL import Image

import explorer
import overica_core
from overica_core.common.warning_capture import capture_warnings
from overica_core.io.files import File
from overica_core.io.images import formats, pictures


def test_each_thread_hears_its_own_warnings_and_a_bystanders_are_shown():
    everyone = Barrier(3, timeout=10)

    def visit(name):
        with capture_warnings() as heard:
            everyone.wait()
            warnings.warn(name, stacklevel=1)
            everyone.wait()
        return heard

    with pytest.warns(UserWarning) as shown, ThreadPoolExecutor(2) as pool:
        visits = [pool.submit(visit, name) for name in "ab"]
        everyone.wait()
        warnings.warn("bystander", stacklevel=1)
        everyone.wait()
        assert [visit.result() for visit in visits] == [["a"], ["b"]]
    assert [str(warning.message) for warning in shown] == ["bystander"]


@pytest.mark.filterwarnings("default")
def test_a_warning_that_was_shown_before_is_still_heard(monkeypatch):
    def warn():
        warnings.warn("again", stacklevel=1)

    monkeypatch.setattr(warnings, "showwarning", lambda *_: None)
    with capture_warnings():
        pass
    warn()
    with capture_warnings() as heard:
        warn()
    assert heard == ["again"]


def test_two_pictures_read_at_once_keep_their_own_notes(monkeypatch):
    both, open_picture = Barrier(2, timeout=10), formats.open_image

    def in_step(*given):
        both.wait()
        image = open_picture(*given)
        image.getexif()
        both.wait()
        return image

    def notes_of(exif):
        Image.new("L", (8, 8)).save(buffer := io.BytesIO(), "JPEG", exif=exif)
        list(pictures.frames(File("a.jpg", buffer.getvalue()), notes := []))
        return notes

    monkeypatch.setattr(formats, "open_image", in_step)
    with ThreadPoolExecutor(2) as pool:
        damaged, sound = pool.map(notes_of, [b"Exif\0\0II*\0\x08\0\0\0\x05\0cut", b""])
    assert "damaged metadata" in damaged[0]
    assert sound == []


def test_no_module_swaps_the_whole_processs_filters():
    folders = [Path(package.__file__).parent for package in (overica_core, explorer)]
    sources = [path for folder in folders for path in folder.rglob("*.py")]
    assert len(sources) > 100
    assert [path for path in sources if "catch_warnings(" in path.read_text("utf-8")] == []
