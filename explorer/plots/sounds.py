"""Pictures of sound."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from explorer.plots import theme
from explorer.plots.scenes import tiles
from overica_core.common import Array, unit_columns
from overica_core.sound.spectra import stft, window_length

SECONDS, TOP_HZ, RANGE_DB, COLUMNS = 20, 4000, 60, 250
TILE_SECONDS, TILE_HZ, TILE_DB = 3, 2500, 36  # enough to show a few words, and their harmonics
WALL_SIDE, FILM_SIDE = 72, 48  # in pixels: a film has some hundreds of pictures
LOADING = 0.01  # of a pixel's power: a guess that is within about 6° still hears its sound


def spectrogram(sound: Array, rate: int) -> go.Figure:
    """The first seconds, in decibels below the peak."""
    length = window_length(0.032, rate)
    spectra = stft(sound[None, : SECONDS * rate], length)[0, :, : TOP_HZ * length // rate + 1]
    every = len(spectra) // COLUMNS + 1
    power = np.maximum.reduceat(np.abs(spectra) ** 2, np.arange(0, len(spectra), every)).T
    decibels = 10 * np.log10(power / (power.max() or 1) + 10 ** (-RANGE_DB / 10))
    figure = go.Figure().add_heatmap(
        z=decibels.round().astype(np.int8),
        dx=every * length / 2 / rate,
        dy=rate / length / 1000,
        zmin=-RANGE_DB,
        zmax=0,
        colorscale=theme.MAGNITUDE,
        showscale=False,
        hovertemplate="%{x:.2f} s, %{y:.2f} kHz: %{z} dB<extra></extra>",
    )
    theme.label(figure, "seconds", "kHz")
    return theme.finish(figure, 190, legend=False).update_layout(margin_t=2)


def phases_by_frequency(hertz: Array, degrees: Array, names: Sequence[str]) -> go.Figure:
    """A column of `degrees` for each voice: its phase in microphone 2 against microphone 1."""
    figure = go.Figure()
    for number, (name, phases) in enumerate(zip(theme.plain(names), degrees.T, strict=True)):
        style = number % len(theme.SERIES)
        figure.add_scatter(
            x=hertz.round(),
            y=phases.round(),
            name=name,
            mode="markers",
            marker={"size": 5, "color": theme.SERIES[style], "symbol": theme.SYMBOLS[style]},
            hovertemplate="%{x} Hz: %{y}°",
        )
    figure.add_scatter(
        x=[0, hertz[-1]],
        y=[0, 0],
        name="What the plain model assumes",
        mode="lines",
        line={"color": theme.NEUTRAL, "dash": "dash"},
        hoverinfo="skip",
    )
    theme.label(figure, "frequency (Hz)", "phase, microphone 2 against 1 (°)")
    figure.update_yaxes(range=[-190, 190], tickvals=[-180, -90, 0, 90, 180], zeroline=False)
    return theme.finish(figure, 340)


@dataclass(frozen=True)
class Excerpt:
    """The seconds of a recording that its tiles show, as square spectrograms."""

    start: int
    rate: int

    @classmethod
    def loudest(cls, samples: Array, rate: int) -> "Excerpt":
        length = min(TILE_SECONDS * rate, len(samples))
        energy = np.r_[0, np.cumsum(np.einsum("ni,ni->n", samples, samples))]
        return cls(int(np.argmax(energy[length:] - energy[:-length])), rate)

    @property
    def rows(self) -> slice:
        return slice(self.start, self.start + TILE_SECONDS * self.rate)

    def pictures(self, sounds: Array) -> Array:
        """A column of pixels for each column of `sounds`."""
        powers = self._pooled(np.abs(self._spectra(sounds)) ** 2, WALL_SIDE)
        return inked(powers).T

    def look(self, mixture: Array) -> tiles.Scene:
        """Draws a direction as what the microphones hear from there."""
        x = self._spectra(mixture)
        covariances = self._pooled((x[:, None] * x.conj()).real.astype(float), FILM_SIDE).T
        powers = np.trace(covariances, axis1=1, axis2=2)
        loading = LOADING * (powers + 1e-9 * powers.max())
        inverses = np.linalg.inv(covariances + loading[:, None, None] * np.eye(len(x)))
        return tiles.picture_look((FILM_SIDE, FILM_SIDE), _Beam(inverses, loading), grey=False)

    def _spectra(self, sounds: Array) -> Array:
        cut = sounds[self.rows]
        return stft((cut - cut.mean(axis=0)).T.astype(np.float32), window_length(0.064, self.rate))

    def _pooled(self, values: Array, side: int) -> Array:
        """(..., frames, frequencies) as (..., pixels), with pitch upward on the mel scale."""
        frames, count = values.shape[-2:]
        top = min(TILE_HZ, self.rate / 2)
        hertz = np.geomspace(700 + top, 700 + top / 50, side) - 700
        pitch = _triangles(hertz / (self.rate / 2) * (count - 1), count)
        time = _triangles(np.linspace(0, frames - 1, side), frames)
        return np.asarray(pitch @ values.mT @ time.T).reshape(*values.shape[:-2], -1)


SOUND_LOOK = tiles.picture_look((WALL_SIDE, WALL_SIDE), grey=False)  # for `Excerpt.pictures`


@dataclass(frozen=True)
class _Beam:
    """Capon's estimate of the power from direction d: 1 / dᵀR⁻¹d, for each pixel's covariance R.

    It is weighted by its share of the pixel, which fades what leaks in from other directions.
    """

    inverses: Array  # (pixels, p, p)
    totals: Array  # (pixels,): in proportion to each one's power

    def __call__(self, directions: Array) -> Array:
        d = unit_columns(directions.T).T
        atoms = (d[:, :, None] * d[:, None]).reshape(len(d), -1)
        powers = 1 / (atoms @ self.inverses.reshape(len(self.inverses), -1).T)
        return inked(powers**2 / self.totals)


def _triangles(centres: Array, count: int) -> Array:
    """(centres, count) weights that average each centre's neighbourhood."""
    widths = np.abs(np.gradient(centres)).clip(min=1)
    weights = (1 - np.abs(np.arange(count) - centres[:, None]) / widths[:, None]).clip(min=0)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def inked(powers: Array, decibels: float = TILE_DB) -> Array:
    """Each row from 0 to 1, over so many decibels below its peak."""
    shares = powers / powers.max(axis=1, keepdims=True, initial=1e-30)
    return np.asarray((1 + 10 * np.log10(shares + 1e-12) / decibels).clip(min=0) ** 1.6)
