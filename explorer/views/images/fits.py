"""The Images page's live fits, within the limits of a page."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from explorer.plots.scenes.film import Film
from overica_core import pipeline
from overica_core.algorithm_1 import run_step_one
from overica_core.baselines.standard import fastica
from overica_core.common import Array, Progress
from overica_core.common.threads import single_threaded
from overica_core.io.files import File
from overica_core.io.images.download import CIFAR_10, download
from overica_core.io.images.pictures import first_few, grey_images, sample_photographs
from overica_core.io.models import SavedModel
from overica_core.limits import check_limit
from overica_core.samples.moments import Moments, measure
from overica_core.samples.rows import survey
from overica_core.settings import Settings
from overica_core.vision.patches import count_patches, patch_rows

MAX_PATCHES = 20_000_000
FASTICA_PATCHES = 30_000


@dataclass(frozen=True)
class Patches:
    moments: Moments
    fastica: Array
    notes: list[str]


@single_threaded()
def measure_patches(
    source: str, files: list[File], variable: str | None, limit: int, size: int, progress: Progress
) -> Patches:
    """`source` is "photographs", "download", or "upload" for `files`."""
    notes: list[str] = []
    if source == "download":
        files = [File.at(download(CIFAR_10, progress))]

    def images() -> Iterable[Array]:
        if source == "photographs":
            return sample_photographs()
        return grey_images(files, limit, variable=variable, notes=notes)

    remedy = "Use fewer or smaller images, or the command overica images, which has no limit."
    check_limit(count_patches(images(), size), MAX_PATCHES, "The number of patches", remedy)
    rows = patch_rows(images, size)
    moments = measure(rows, drop_glitches=False, progress=progress)
    progress("Running FastICA", 0.0)
    return Patches(moments, fastica(survey(rows, FASTICA_PATCHES)[1], size**2), first_few(notes))


def fit_patches(
    patches: Patches,
    size: int,
    settings: Settings,
    progress: Progress,
    filmed: Callable[[Film], None] | None = None,
) -> tuple[SavedModel, float]:
    """The model, and the seconds that it took. `filmed` is handed the film of the run."""
    later: list[tuple[str, Array]] = []
    step_one = run_step_one(patches.moments, settings, progress)
    result = pipeline.run_step_two(step_one, settings, progress, lambda *seen: later.append(seen))
    if filmed:
        filmed(Film(None, result, later))
    return SavedModel.of(result, patch=size), result.seconds
