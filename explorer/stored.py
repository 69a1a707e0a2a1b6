"""What the project computed ahead of time. `python -m explorer.stored CIFAR_BATCH` rebuilds the
image results, and `overica experiment NAME` each table of rows."""

import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from explorer.cli.shared import progress_bar
from overica_core import pipeline
from overica_core.baselines.standard import fastica
from overica_core.common import Array, single_threaded
from overica_core.io.arrays import read_npy
from overica_core.io.atomic import replacing, write_atomically
from overica_core.io.files import File
from overica_core.io.images import files_at, grey_images
from overica_core.io.models import SavedModel, load_model, model_bytes
from overica_core.io.stored_moments import load_moments, moments_bytes
from overica_core.moments import Moments, measure
from overica_core.rows import survey
from overica_core.vision.patches import patch_rows, patch_settings

_PACKAGE = Path(__file__).parent
# A wheel carries the assets inside the package; a checkout has them beside it.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"
COMPONENTS = ASSETS / "cifar_components.npz"
MOMENTS = ASSETS / "cifar_moments.npz"
FASTICA = ASSETS / "cifar_fastica.npy"
FASTICA_PATCHES = 200_000


@cache
def cifar_components() -> SavedModel:
    return load_model(File.at(COMPONENTS))


@cache
def cifar_moments() -> Moments:
    return load_moments(File.at(MOMENTS))


@cache
def cifar_fastica() -> Array:
    return np.array(read_npy(File.at(FASTICA)))


@cache
def experiment_rows(name: str) -> pd.DataFrame:
    return pd.read_csv(ASSETS / "experiments" / f"{name}.csv")


def rebuild_images(batch: str) -> None:
    """The components are fitted from the stored moments, so that a live refit can repeat them."""
    rows = patch_rows(lambda: grey_images(files_at(batch)), 7)
    with progress_bar() as progress, single_threaded():
        write_atomically(MOMENTS, moments_bytes(measure(rows, False, progress)))
        result = pipeline.fit(cifar_moments(), patch_settings(150), progress)
    write_atomically(COMPONENTS, model_bytes(SavedModel.of(result, patch=7)))
    with replacing(FASTICA) as file:
        np.save(file, fastica(survey(rows, FASTICA_PATCHES)[1], 49).astype(np.float32))


if __name__ == "__main__":
    rebuild_images(sys.argv[1])
