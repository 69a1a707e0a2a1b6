"""The small runs behind the figures of Start here."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from explorer.fits import planted
from explorer.fits.caches import shared
from explorer.fits.planar import Arrow, PlanarProblem
from overica_core import pipeline
from overica_core.common import Array
from overica_core.common.symmetric import atom_vectors, symmetric_dim, to_vectors
from overica_core.experiments.sweep import Setup
from overica_core.inference.sources import estimate_sources
from overica_core.io.images.pictures import sample_photographs
from overica_core.planted.geometry import NO_ATOM, FeasibleSet, heading
from overica_core.planted.instruments import RATE, play
from overica_core.planted.metrics import si_sdr
from overica_core.planted.problem import Problem
from overica_core.settings import Settings

SECONDS = 4
TILT_LENGTH = 1.2  # of t: enough to change the ellipse visibly, and leave many dots that count


def letters(**changes: Any) -> Setup:
    """The Lab's opening problem."""
    return planted.LETTERS.changed(**changes)


def _players() -> Array:
    return np.array([play(name)[: SECONDS * RATE] for name in ("flute", "drums")]).T


def microphones(apart: float) -> Array:
    """(n, 2): the players heard from either side of the diagonal, `apart` degrees between them."""
    angles = np.radians([45 - apart / 2, 45 + apart / 2])
    return np.asarray(_players() @ np.array([np.cos(angles), np.sin(angles)]).T)


@shared(10, key=lambda apart: apart)
def separated(apart: float) -> tuple[Array, float]:
    """The two sounds found, in the players' order, and the worse one's SI-SDR."""
    heard = microphones(apart)
    found = estimate_sources(
        pipeline.fit(heard[::4], Settings(2, drop_glitches=False), verify=False).model, heard
    )
    found = max(found, found[:, ::-1], key=lambda sounds: si_sdr(_players(), sounds).sum())
    return found, float(si_sdr(_players(), found).min())


@cache
def ranks(p: int) -> Array:
    """(2, count): the rank of the first 1, 2, … random directions, and that of their atoms."""
    directions = np.random.default_rng(p).standard_normal((p, symmetric_dim(p) * 5 // 4 + 2))
    spans = directions.T, atom_vectors(directions)
    return np.array(
        [[np.linalg.matrix_rank(rows[: k + 1]) for k in range(len(rows))] for rows in spans]
    )


@dataclass(frozen=True)
class Tilt:
    """A cloud reweighted by exp(t·x), and its covariance as a mix of the true atoms."""

    mixing: Array
    samples: Array
    weights: Array
    mean: Array
    covariance: Array
    shares: Array  # each atom's weight ω in the covariance
    explained: float  # the share of the covariance's energy that lies in W


def tilted(degrees: float) -> Tilt:
    mixture = PlanarProblem((Arrow(15, 1, "uniform"), Arrow(80, 1, "uniform")), 20_000)
    X = mixture.sources() @ mixture.mixing.T
    weights = np.exp(X @ PlanarProblem((Arrow(degrees, TILT_LENGTH, ""),), 0).mixing[:, 0])
    covariance = np.cov(X.T, aweights=weights)
    target = to_vectors(covariance)
    shares, lost, *_ = np.linalg.lstsq(atom_vectors(mixture.mixing).T, target)
    mean, explained = np.average(X, 0, weights), 1 - lost[0] / (target @ target)
    return Tilt(mixture.mixing, X, weights, mean, covariance, shares, float(explained))


@cache
def share_on_atoms(problem: Problem, count: int = 36) -> float:
    """Of objectives in evenly spread directions, the share whose exact optimum is an atom."""
    shape = FeasibleSet(problem.mixing)
    azimuths = (np.arange(count) + 0.5) * 360 / count
    return float(np.mean(shape.destinations(heading(azimuths, 0, shape.dim)) != NO_ATOM))


@cache
def patches(size: int, count: int = 60) -> Array:
    """(size², count): patches from random places in a sample photograph, less their means."""
    windows = np.lib.stride_tricks.sliding_window_view(next(sample_photographs())[0], (size, size))
    rows, columns = np.random.default_rng(0).integers(windows.shape[:2], size=(count, 2)).T
    pixels = windows[rows, columns].reshape(count, -1).T.astype(float)
    return np.asarray(pixels - pixels.mean(axis=0))
