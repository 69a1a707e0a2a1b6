"""Fitted models as .npz files that load without pickle."""

import io
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Any

import numpy as np

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.io.arrays import read_npz
from overica_core.io.files import File
from overica_core.model import Model
from overica_core.pipeline import Result

FORMAT_VERSION = 1


@dataclass(frozen=True)
class SavedModel:
    model: Model
    settings: dict[str, Any]  # anything that JSON can hold
    channels: list[str] = field(default_factory=list)  # empty if the columns had no names
    stability: Array | None = None

    @classmethod
    def of(
        cls,
        result: Result,
        channels: Sequence[str] = (),
        stability: Array | None = None,
        **details: Any,
    ) -> "SavedModel":
        n_samples = result.step_one.cumulants.n_samples
        settings = asdict(result.settings) | {"n_samples": n_samples} | details
        return cls(result.model, settings, list(channels), stability)


def model_bytes(saved: SavedModel) -> bytes:
    arrays: dict[str, Any] = asdict(saved.model) | {
        "format_version": FORMAT_VERSION,
        "settings": json.dumps(saved.settings, default=lambda scalar: scalar.item()),
        "channels": np.array(saved.channels, dtype=str),
    }
    if saved.stability is not None:
        arrays["stability"] = saved.stability
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def load_model(file: File) -> SavedModel:
    arrays = read_npz(file)
    try:
        version = int(arrays["format_version"])
        if version <= FORMAT_VERSION:
            return _version_1(arrays)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{file.name} is not a whole OverICA model ({error!r}).") from error
    raise InputError(
        f"{file.name} has format version {version}, and this release reads up to "
        f"{FORMAT_VERSION}. Upgrade OverICA Explorer."
    )


def _version_1(arrays: dict[str, Array]) -> SavedModel:
    parts = {part.name: arrays[part.name].astype(float) for part in fields(Model)}
    model = Model(**parts)
    p, k = model.mixing.shape
    shapes = model.mean.shape, model.whitener.shape[1:], model.scales.shape, model.kurtoses.shape
    if shapes != ((p,), (p,), (k,), (k,)) or not all(np.isfinite(a).all() for a in parts.values()):
        raise ValueError("its arrays do not fit together")
    settings = dict(json.loads(str(arrays["settings"])))
    return SavedModel(model, settings, arrays["channels"].tolist(), arrays.get("stability"))
