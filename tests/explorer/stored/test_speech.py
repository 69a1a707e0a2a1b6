import numpy as np
from scipy.signal import correlate

from explorer.stored.speech import SPEAKERS, SPEECH, speech


def frames():
    """(twentieths of a second, samples, speakers), and whether each is spoken in."""
    cut = speech().samples.reshape(-1, speech().rate // 20, len(SPEAKERS))
    return cut, cut.std(axis=1) > 0.1 * speech().samples.std(axis=0)


def test_sixteen_people_say_different_things_in_a_small_file():
    assert SPEECH.stat().st_size < 1.5e6
    assert speech().samples.shape == (10 * speech().rate, 16)
    assert len({s.name for s in SPEAKERS}) == len({s.sentence for s in SPEAKERS}) == 16
    assert np.abs(np.corrcoef(speech().samples.T) - np.eye(16)).max() < 0.1


def test_each_column_starts_and_pauses_as_its_speaker_does():
    for speaker, spoken in zip(SPEAKERS, frames()[1].T, strict=True):
        first, *_, last = np.flatnonzero(spoken)
        assert abs(first / 20 - speaker.start) < 0.2
        assert 0.9 < (last - first) / 20 / speaker.seconds <= 1.01
        assert 0.05 < 1 - spoken[first:last].mean() < 0.5


def test_the_voices_range_over_more_than_an_octave():
    def pitch(frame):
        shortest, longest = speech().rate // 400, speech().rate // 60
        lags = correlate(frame, frame)[len(frame) - 1 :]
        return speech().rate / (shortest + lags[shortest:longest].argmax())

    cut, spoken = frames()
    pitches = [np.median([pitch(frame) for frame in cut[spoken[:, i], :, i]]) for i in range(16)]
    assert max(pitches) > 2.5 * min(pitches)
