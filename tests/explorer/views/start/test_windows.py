import numpy as np
from scipy.signal import ShortTimeFFT

from explorer.fits import party
from explorer.views.start.window_fits import FROM_SECOND, SECONDS, WINDOW, crowds_subspace, windows


def test_a_windows_shares_are_the_powers_of_the_voices_themselves():
    voices = party.voices(3)
    sounds = voices.samples[FROM_SECOND * voices.rate :][: SECONDS * voices.rate]
    transform = ShortTimeFFT.from_window("cosine", voices.rate, 1024, 512)
    powers = transform.spectrogram((sounds / sounds.std(axis=0)).T, p0=1, p1=100).T
    for frame, pitch in np.random.default_rng(0).integers(80, size=(30, 2)):
        own = powers[frame : frame + WINDOW[0], pitch : pitch + WINDOW[1]].sum(axis=(0, 1))
        np.testing.assert_allclose(windows(False).shares[frame, pitch], own / own.sum(), atol=0.2)


def test_windows_lie_in_w_in_any_order_but_differ_only_in_the_true_one():
    ordered, shuffled = windows(False), windows(True)
    assert max(np.median(each.outside) for each in (ordered, shuffled)) < 0.03
    assert ordered.led > 0.5 > 0.01 > shuffled.led
    assert 2 * crowds_subspace(False)[1] < crowds_subspace(True)[1]
