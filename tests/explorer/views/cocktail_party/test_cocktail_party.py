import io
import json
import re

import numpy as np
import pytest
import soundfile

from explorer.fits import party as fits
from explorer.stored.speech import speech
from explorer.views.cocktail_party.room_fits import phases
from overica_core import InputError, pipeline
from overica_core.experiments.sounds import mix_and_separate
from overica_core.io.files import File
from overica_core.io.recordings.audio import Recording, wav_bytes
from overica_core.planted.instruments import RATE, play
from overica_core.planted.metrics import si_sdr
from overica_core.settings import Settings
from tests.explorer.support import press, texts, upload

FEW = {"k": 4, "microphones": 3}


def drawn(app, key):
    (found,) = (each for each in app.get("bidi_component") if each.proto.id.endswith(f"-{key}"))
    return json.loads(found.proto.bytes)


def decibels(app):
    return [float(each) for each in re.findall(r"\*\*(-?[\d.]+) dB\*\*", texts(app))]


def rivals_decibels(app):
    return float(drawn(app, "rival")["rows"][0]["note"].split()[0])


def test_it_opens_on_twice_as_many_people_as_microphones(open_page):
    app = open_page("cocktail_party")
    assert "**12 synthetic voices** talk at once into only **6 microphones**" in texts(app)
    assert app.title[0].value == "12 of 12 recovered"
    assert decibels(app)[0] > 12 > rivals_decibels(app) + 8
    assert drawn(app, "found")["rows"][1]["labels"][:2] == ["Sailor", "Baker"]
    stages = [frame["stage"] for frame in drawn(app, "film")["frames"]]
    assert (stages[0], stages[-1]) == ("FISTA", "Refinement")


def test_ignoring_the_order_costs_decibels_and_the_page_says_how_many(open_page):
    app = open_page("cocktail_party", **FEW)
    (ordered,) = decibels(app)
    app.toggle[0].set_value(True).run()
    without, with_order = decibels(app)
    assert without + 3 < with_order == ordered
    assert "local covariances" not in drawn(app, "film")["frames"][-1]["line"]


def test_a_change_of_mu_keeps_step_one(open_page, monkeypatch):
    app = open_page("cocktail_party", **FEW)
    before = drawn(app, "film")
    monkeypatch.setattr(fits, "run_step_one", lambda *_: pytest.fail("Step I ran again"))
    assert not app.select_slider("party-mu").set_value(500).run().exception
    assert drawn(app, "film")["faces"] != before["faces"]


def test_a_link_that_names_no_input_opens_the_band_in_stereo(open_page):
    app = open_page("cocktail_party", places="-90,40,-10,80")
    assert "**4 sounds** play at once into only **2 microphones**" in texts(app)
    assert decibels(app)[0] > 12 > rivals_decibels(app) + 4
    placed, found = (
        [sound["place"] for sound in drawn(app, key)["sounds"]] for key in ("stage", "places found")
    )
    assert placed == [-90, 40, -10, 80]
    np.testing.assert_allclose(found, sorted(placed), atol=2)


def test_a_link_to_three_microphones_opens_the_librarys_mixture(open_page):
    app = open_page("cocktail_party", microphones=3, band="flute,bass,drums", seed=5)
    assert app.title[0].value == "3 of 3 recovered"
    assert not app.warning
    sounds = fits.band(["flute", "bass", "drums"])
    np.testing.assert_array_equal(
        fits.mix(sounds, fits.Seating(3, 5)).mixture.samples,
        mix_and_separate(sounds, 3, 5).mixture.samples,
    )


def test_in_a_room_the_plain_model_fails_and_the_room_model_works(open_page):
    app = open_page("cocktail_party", **FEW)
    press(app, "Try a room with echo")
    unseparated, plain, room = decibels(app)
    assert room > 10 > 1 > plain > unseparated - 1
    assert (len(app.info), len(app.warning)) == (0, 0)
    plan = drawn(app, "floor plan")
    first, second = np.linalg.norm(np.array(plan["microphones"])[:, None] - plan["people"], axis=2)
    np.testing.assert_allclose(sorted(plan["detours"]), sorted(second - first), atol=1.5)


def test_the_room_says_who_has_the_same_delays_and_refuses_a_place_outside(open_page):
    mirrored = {"people_at": "150,250,150,80", "microphones_at": "230,165,260,165,900,165"}
    app = open_page("cocktail_party", input="room", k=2, echo=0, **mirrored)
    assert "microphones_at" in app.warning[0].value
    assert "Sailor and Baker have nearly the same delays" in app.info[0].value


def test_a_delay_turns_the_phase_in_proportion_to_the_frequency():
    a, b = speech().samples[: 4 * RATE, :2].T
    hertz, degrees = phases(Recording(np.c_[a + b, np.roll(a, 3) + b], RATE), np.c_[a, b])
    errors = degrees - np.c_[-360 * hertz * 3 / RATE, 0 * hertz]
    assert np.median(np.abs(errors), axis=0).max() < 2


@pytest.mark.parametrize(("p", "k"), [(3, 5), (4, 3)])
def test_the_preview_is_the_same_voices_in_the_same_order(p, k):
    mixed, rows = fits.mix(fits.voices(k), fits.Seating(p, 0)), slice(3 * RATE, 6 * RATE)
    result = pipeline.fit(mixed.mixture.samples, Settings(k, "local", drop_glitches=False))
    assert si_sdr(mixed.originals[rows], fits.rough_sounds(mixed, result, rows)).min() > 4


def test_noise_is_as_strong_as_asked():
    clean, noisy = (fits.mix(fits.voices(5), fits.Seating(3, 0, noise=n)) for n in (None, 20))
    hiss = noisy.mixture.samples - clean.mixture.samples
    assert hiss.std() / clean.mixture.samples.std() == pytest.approx(0.1, rel=0.01)


@pytest.mark.parametrize(
    ("link", "cause"), [({"band": "flute"}, "at least two"), ({"places": "0,0,0,0"}, "one place")]
)
def test_an_impossible_party(open_page, link, cause):
    assert cause in open_page("cocktail_party", **link).error[0].value


def test_a_visitors_voice_comes_back_and_stays_with_them(open_page, monkeypatch):
    app = open_page("cocktail_party", **FEW)
    voice = File("your recording.wav", wav_bytes(speech().samples[: 6 * RATE : 2, 15], RATE // 2))
    app.session_state["voice-kept"] = voice, "first take"
    with monkeypatch.context() as patch:
        patch.setattr(fits, "for_everyone", lambda *_: pytest.fail("shared with other visitors"))
        assert not app.run().exception
    ours, originals = drawn(app, "found")["rows"]
    assert originals["labels"] == ["Sailor", "Baker", "Astronomer", "You"]
    assert float(ours["labels"][-1].split()[0]) > 12
    assert "3 synthetic voices and yours" in texts(app)
    press(app, "Forget your voice")
    assert drawn(app, "found")["rows"][1]["labels"][-1] == "Coach"


@pytest.mark.parametrize(
    ("sound", "cause"), [(np.zeros(3 * RATE), "silent"), (play("flute")[:4000], "lasts 0.2 s")]
)
def test_a_recording_that_cannot_be_used(sound, cause):
    with pytest.raises(InputError, match=cause):
        fits.voices(4, File("your recording.wav", wav_bytes(sound, RATE)))


def test_uploaded_sounds_and_mixtures(open_page, monkeypatch):
    monkeypatch.setattr(fits, "for_everyone", lambda *_: pytest.fail("shared with other visitors"))
    flute, bass, drums = (play(name)[: 3 * RATE] for name in ("flute", "bass", "drums"))
    app = open_page("cocktail_party", input="sources", microphones=2)
    upload(app, ("a.wav", wav_bytes(flute, RATE)), ("b.wav", wav_bytes(bass[::2], RATE // 2)))
    assert app.title[0].value == "2 of 2 recovered"
    app = open_page("cocktail_party", input="mixture")
    upload(app, ("mix.wav", wav_bytes(np.c_[flute + drums, bass + drums], RATE)))
    assert app.title[0].value == "3 sounds from 2 microphones"
    a, b = speech().samples[: 4 * RATE, :2].T
    upload(app, ("room.wav", wav_bytes(np.c_[a + np.roll(b, 8), np.roll(a, 8) + b], RATE)))
    assert app.title[0].value == "2 sounds from 2 microphones"
    assert drawn(app, "found")["rows"][0]["hints"][0].endswith("0.50 ms earlier on the left")
    assert drawn(app, "rival")["rows"][0]["name"] == "Plain model"
    upload(app, ("mono.wav", wav_bytes(flute, RATE)))
    assert "mono" in app.error[0].value


def test_a_cut_file_is_warned_of_and_its_name_stays_text(open_page):
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, (3 * RATE, 2))
    soundfile.write(buffer := io.BytesIO(), noise, RATE, format="MP3")
    app = open_page("cocktail_party", input="sources", microphones=2)
    flute = wav_bytes(play("flute"), RATE)
    upload(app, ("**a**.mp3", buffer.getvalue()[:-5000]), ("b.wav", flute))
    assert app.warning[0].value.startswith(r"\*\*a\*\*.mp3 breaks off")
