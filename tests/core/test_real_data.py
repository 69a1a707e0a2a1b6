import numpy as np
import pytest
from scipy.signal import butter, find_peaks, sosfiltfilt
from scipy.stats import differential_entropy
from sklearn.decomposition import FastICA

from explorer import stored
from overica_core import OverICA, OverICAWarning
from overica_core.experiments.sounds import line_up, match_sounds
from overica_core.io.files import File
from overica_core.io.images.pictures import files_at, grey_images
from overica_core.io.recordings.audio import Recording, read_wav
from overica_core.io.tables import read_table
from overica_core.planted.metrics import coherence
from overica_core.samples.cumulants import from_moments
from overica_core.sound.separation import separate
from overica_core.vision.features import measure_features
from overica_core.vision.patches import patch_rows


def beats(source):
    upright = (source - source.mean()) * np.sign(np.sum((source - source.mean()) ** 3))
    return len(find_peaks(upright, height=upright.max() / 2, distance=50)[0])


@pytest.mark.filterwarnings("ignore:.*(unexplained|data supports|not repeat)")
@pytest.mark.parametrize("k", ["auto", 5, 8, 10, 12])
def test_the_two_hearts_appear_in_different_sources(real_data, k):
    table = read_table(real_data / "foetal_ecg.dat")
    assert table.values.shape == (2500, 8)
    sources = OverICA(k, random_state=0).fit_transform(table.values)
    counts = set(map(beats, sources.T))
    assert 14 in counts
    # Five directions hold the foetus only in part, and ten components do not repeat on so few rows.
    # A beat or two are then miscounted.
    assert counts & ({21, 22, 23, 24} if k in (5, 10) else {22})


def test_four_voices_in_three_channels(real_data):
    voices = line_up([read_wav(File.at(path)) for path in sorted(real_data.glob("voices/*.wav"))])
    scores = []
    for seed in range(5):
        rng = np.random.default_rng(seed)
        originals = voices.samples[:, rng.permutation(6)[:4]]
        mixture = Recording(originals @ rng.normal(size=(4, 3)), voices.rate)
        scores.append(match_sounds(originals, separate(mixture, 4).sources).decibels.mean())
    assert np.median(scores) >= 12


def test_the_stored_moments_are_those_of_the_whole_batch(cifar_batch):
    cumulants = from_moments(stored.cifar_moments())
    direction = np.full(49, 1 / 7)
    weights = (direction @ cumulants.whitening.forward).astype(np.float32)
    rows = patch_rows(lambda: grey_images(files_at(cifar_batch)), 7)
    z = np.concatenate([chunk @ weights for chunk in rows()]).astype(float)
    z -= weights @ cumulants.whitening.mean
    atom = np.outer(direction, direction)[np.triu_indices(49)] * np.where(
        np.equal(*np.triu_indices(49)), 1, 2**0.5
    )
    assert len(z) == cumulants.n_samples == 6_760_000
    assert np.mean(z**2) == pytest.approx(1, rel=1e-3)
    assert np.mean(z**4) - 3 == pytest.approx(atom @ cumulants.fourth @ atom, rel=1e-3)


def test_the_stored_components_are_distinct_and_cover_all_orientations():
    mixing = stored.cifar_components().model.mixing
    assert mixing.shape == (49, 150)
    assert coherence(mixing) < 0.95
    assert np.histogram(measure_features(mixing).orientation, 6, (0, 180))[0].min() >= 10


@pytest.fixture(scope="module")
def eeg(real_data):
    """The recording, and its blink as FastICA finds it."""
    raw = np.fromfile(real_data / "eeg" / "eeglab_data.fdt", "<f4").reshape(-1, 32)
    X = sosfiltfilt(butter(4, 1, "high", fs=128, output="sos"), raw, axis=0)
    unmixing = FastICA(random_state=0, max_iter=1000).fit(X).components_
    return X, unmixing, closest(X @ unmixing.T, X[:, 0])[0]


def closest(sources, signal):
    r = np.abs(np.corrcoef(signal, sources.T)[0, 1:])
    return sources[:, r.argmax()], r.max()


@pytest.mark.filterwarnings("ignore:.*(glitches|unexplained|not repeat)")
def test_the_eeg_is_unmixed_at_least_as_well_as_by_fastica(eeg):
    X, theirs, blink = eeg
    model = OverICA(random_state=0, verify=False).fit(X)
    assert model.n_components_ == 32
    assert closest(model.transform(X), blink)[1] > 0.98
    ours, theirs = (
        differential_entropy(X @ W.T).sum() - np.linalg.slogdet(W)[1]
        for W in (model.components_, theirs)
    )
    assert ours < theirs  # the sources' mutual information, up to a constant


@pytest.mark.filterwarnings("ignore:.*(glitches|unexplained|not repeat)")
def test_too_many_components_for_the_eeg_are_named_and_do_no_harm(eeg):
    X, _, blink = eeg
    with pytest.warns(OverICAWarning, match="supports 32 components, not 40.*last 8"):
        model = OverICA(40, random_state=0, verify=False).fit(X)
    sources = model.transform(X)
    assert closest(sources, blink)[1] > 0.98
    assert sources.var(axis=0).max() < np.linalg.eigvalsh(np.cov(X.T))[-1]
    assert (model.uncertainty_[32:] == 90).all()
    with pytest.warns(OverICAWarning, match="should not be used"):
        OverICA(40, random_state=0, refine=False, verify=False).fit(X)
