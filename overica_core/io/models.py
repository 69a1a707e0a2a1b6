"""Fitted models as .npz files that load without pickle."""

import io
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.inference.sources import METHODS
from overica_core.inference.variance import channel_spreads, variance_shares
from overica_core.io.arrays import read_npz
from overica_core.io.files import File
from overica_core.model import Model
from overica_core.step_two.strategies import to_saved

if TYPE_CHECKING:
    from overica_core.pipeline import Result

# 3 lacks the sensor noise, 2 the variance shares too, and 1 also the stage, uncertainty and misfit.
FORMAT_VERSION = 4
SCORES = ("stability", "uncertainty", "variance_shares")  # one for each component
OPTIONAL = (*SCORES, "misfit", "stage")


@dataclass(frozen=True)
class SavedModel:
    model: Model
    settings: dict[str, Any]  # anything that JSON can hold
    channels: list[str] = field(default_factory=list)  # empty if the columns had no names
    stability: Array | None = None
    uncertainty: Array | None = None
    misfit: float | None = None
    stage: str | None = None
    variance_shares: Array | None = None

    @property
    def shares(self) -> Array | None:
        """The variance shares. An older model gives them if it kept all of the covariance."""
        whitener = self.model.whitener
        if self.variance_shares is None:
            with suppress(np.linalg.LinAlgError):  # as it is for one that is not square
                return variance_shares(
                    self.model, np.abs(np.hypot.reduce(np.linalg.inv(whitener), 1))
                )
        return self.variance_shares

    @property
    def has_names(self) -> bool:
        """False if `channels` are only what a reader calls the columns of a file with no header."""
        if self.settings.get("named_by_user"):
            return True
        return not all(re.fullmatch(r"column \d+", name) for name in self.channels)

    @property
    def method(self) -> str:
        """How its maker chose to estimate the sources. Left open, a local fit's are local too."""
        chosen = self.settings.get("sources")
        if chosen in METHODS and chosen != "auto":
            return str(chosen)
        return "local" if self.settings.get("found_by") == "local" else "auto"

    @property
    def cutoff(self) -> float | None:
        """Of the high-pass that the fitted rows went through, in Hz."""
        cutoff = self.settings.get("highpass")
        return float(cutoff) if isinstance(cutoff, int | float) else None

    @classmethod
    def of(
        cls,
        result: "Result",
        channels: Sequence[str] = (),
        stability: Array | None = None,
        units: Sequence[str] = (),
        **details: Any,
    ) -> "SavedModel":
        n_samples = result.step_one.cumulants.n_samples
        settings = vars(result.settings) | to_saved(result.settings.deflation)
        settings |= {"n_samples": n_samples} | details
        settings["found_by"] = result.subspace
        return cls(
            result.model,
            settings,
            list(channels),
            stability,
            result.uncertainty,
            result.misfit,
            result.stage,
            variance_shares(result.model, channel_spreads(result.step_one), units),
        )


def model_bytes(saved: SavedModel) -> bytes:
    parts = {name: part for name, part in asdict(saved.model).items() if part is not None}
    arrays: dict[str, Any] = parts | {
        "format_version": FORMAT_VERSION,
        "settings": json.dumps(saved.settings, default=lambda scalar: scalar.item()),
        "channels": np.array(saved.channels, dtype=str),
    }
    arrays |= {name: value for name in OPTIONAL if (value := getattr(saved, name)) is not None}
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def is_model(file: File) -> bool:
    """Whether an .npz file is a saved model, and not someone's arrays."""
    if file.suffix != ".npz":
        return False
    with file.unzipping("a NumPy archive") as archive:
        return {"format_version.npy", "whitener.npy"} <= set(archive.namelist())


def load_model(file: File) -> SavedModel:
    arrays = read_npz(file)
    try:
        version = int(arrays["format_version"])
        if version <= FORMAT_VERSION:
            return _from_arrays(arrays)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{file.name} is not a whole OverICA model ({error!r}).") from error
    raise InputError(
        f"{file.name} has format version {version}, and this release reads up to "
        f"{FORMAT_VERSION}. Upgrade OverICA Explorer."
    )


def _from_arrays(arrays: dict[str, Array]) -> SavedModel:
    parts = {
        part.name: arrays[part.name].astype(float) for part in fields(Model) if part.name in arrays
    }
    model = Model(**parts)
    p, k = model.mixing.shape
    shapes = model.mean.shape, model.whitener.shape[1:], model.scales.shape, model.kurtoses.shape
    if shapes != ((p,), (p,), (k,), (k,)) or not all(np.isfinite(a).all() for a in parts.values()):
        raise ValueError("its arrays do not fit together")
    if model.noise is not None and model.noise.shape != (len(model.whitener),) * 2:
        raise ValueError("its noise does not fit its whitener")
    settings = dict(json.loads(str(arrays["settings"])))
    scores = {name: arrays[name].astype(float) for name in SCORES if name in arrays}
    if any(score.shape != (k,) for score in scores.values()):
        raise ValueError("its scores are not one for each component")
    misfit = float(arrays["misfit"]) if "misfit" in arrays else None
    stage = str(arrays["stage"]) if "stage" in arrays else None
    if arrays["channels"].shape not in ((0,), (p,)):
        raise ValueError("its names are not one for each channel")
    channels = arrays["channels"].astype(str).tolist()
    return SavedModel(model, settings, channels, misfit=misfit, stage=stage, **scores)
