"""`python -m explorer.stored CIFAR_BATCH` rebuilds the stored image results."""

import sys

import numpy as np

from explorer.cli.shared import progress_bar
from explorer.stored import COMPONENTS, FASTICA, FASTICA_PATCHES, MOMENTS, cifar_moments
from overica_core import pipeline
from overica_core.baselines.standard import fastica
from overica_core.common.threads import single_threaded
from overica_core.io.atomic import replacing, write_atomically
from overica_core.io.images.pictures import files_at, grey_images
from overica_core.io.models import SavedModel, model_bytes
from overica_core.io.stored_moments import moments_bytes
from overica_core.samples.moments import measure
from overica_core.samples.rows import survey
from overica_core.vision.patches import patch_rows, patch_settings


def rebuild_images(batch: str) -> None:
    """The components are fitted from the stored moments, so that a live refit can repeat them."""
    rows = patch_rows(lambda: grey_images(files_at(batch)), 7)
    with progress_bar() as progress, single_threaded():
        write_atomically(MOMENTS, moments_bytes(measure(rows, False, progress)))
        result = pipeline.fit(cifar_moments(), patch_settings(150), progress, verify=False)
    write_atomically(COMPONENTS, model_bytes(SavedModel.of(result, patch=7)))
    with replacing(FASTICA) as file:
        np.save(file, fastica(survey(rows, FASTICA_PATCHES)[1], 49).astype(np.float32))


if __name__ == "__main__":
    rebuild_images(sys.argv[1])
