"""Released import paths that have moved. They still import, and pickles that name them load."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any, cast

# Old module, new module, and the names that went there. With no names, the whole module did.
# A leading dot stands for the package, and old=new is a name that changed.
MOVED = """
.algorithm_1          .step_one.routing                   GENCOVS_PER_ATOM WIDE_GENCOVS_PER_ATOM
.algorithm_1          .step_one.routing                   ATOMS_PER_SENSOR
.algorithm_1          .settings                           GENCOV_SUBSPACES
.applying             .estimator.applying
.common               .common.threads                     LARGE_P T in_threads single_threaded
.common.overheard     .common.warning_capture
.common.overheard     .common.warning_capture             overheard=capture_warnings
.cumulants            .samples.cumulants
.deflation            .step_two.deflation
.deflation            .step_two.deflation.atom_solver     BATCH PART
.deflation            .step_two.strategies                RETRIES STARTS_PER_ATOM MIN_STARTS
.deflation            .step_two.strategies                GOOD_MISFIT=GOOD_DISTANCE
.deflation            .step_two.strategies                EXACT_MISFIT=EXACT_DISTANCE
.diagnosis            .planted.diagnosis
.exact                .step_two.exact
.experiments.held_out .inference.held_out
.experiments.paper    .experiments.exact_program          ON_ATOM
.experiments.recommend .experiments.recommend              Trial=Candidate
.fista                .step_two.fista
.fitted               .estimator.fitted
.gencov               .step_one.gencov
.geometry             .planted.geometry
.glitches             .samples.glitches
.inference.stability  .estimator.stability
.inputs               .estimator.inputs
.io.arrays            .io.matlab                          MATLAB_NUMBERS
.io.audio             .io.recordings.audio
.io.cifar             .io.images.cifar
.io.csv_export        .io.tables.csv_export
.io.delimited         .io.tables.text.delimited
.io.delimited         .io.tables.text.layout              COMMENT
.io.delimited         .io.tables.text.rows                SUMMARY
.io.download          .io.images.download
.io.encodings         .io.tables.text.encodings
.io.images            .io.images.formats                  FORMATS SUFFIXES
.io.images            .io.images.pictures                 LUMA files_at
.io.images            .io.images.pictures                 grey_images sample_photographs
.io.images            .io.images.writing                  png_bytes
.io.images.blends     .io.images.formats                  MARKS TIFF_MARKS GREY_MODES
.io.images.pictures   .io.images.formats                  FORMATS open_image
.io.images.pictures   .io.images.writing                  png_bytes
.io.layout            .io.tables.text.layout
.io.numbers           .io.options                         DECIMALS
.io.numbers           .io.tables.text.numbers
.io.recordings.eeg    .io.options                         HEADERS
.io.recordings.eeg    .io.recordings.channels             NOT_SIGNALS TRIGGER
.io.spreadsheets      .io.tables.spreadsheets
.io.tables            .io.tables.table                    Table read_grid select numeric_names
.io.tables.columns    .io.tables.columns                  Census=ColumnCounts
.io.tables.formats    .io.grouping                        files_behind
.io.tables.grid       .io.grid
.io.tables.original   .io.original
.io.tables.results    .estimator.runs                     cleaned_values
.io.tables.table      .io.wording                         MOST_NAMED
.io.tables.text.clean .io.tables.text.regular_rows
.io.tables.text.clean .io.tables.text.regular_rows        Clean=RegularRows read_clean=read_regular
.io.tables.text.layout .io.tables.text.units              UNITS
.joint_fit            .refinement.fits.cumulants.loss
.metrics              .common.matching                    RECOVERED_COSINE Match
.metrics              .planted.metrics
.moments              .samples.moments
.moments              .samples.moments                    sound_columns=inlier_columns
.pipeline             .algorithm_1                        step_one_settings
.planted.blends       .planted.blends                     Hidden=PlantedPictures
.projection           .step_two.projection
.recover              .step_two.recover
.refinement           .refinement.fits.cumulants          STAGE PATIENCE_EXACT PATIENCE refine
.refinement           .refinement.fits.cumulants          SUSPECT
.refinement           .refinement.fits.cumulants.loss     SOLVED descend
.refinement           .refinement.search                  MAX_SWAPS
.refinement.fits.characteristic.mixture .refinement.fits.characteristic.source_model
.refinement.fits.characteristic.mixture .refinement.fits.characteristic.source_model Mixture=SourceModel
.refinement.fits.local.observed .refinement.fits.local.fitted_cells
.refinement.fits.local.observed .refinement.fits.local.fitted_cells Observed=FittedCells
.refinement.search    .refinement.search                  Fit=Searchable
.rows                 .samples.rows
.runs                 .estimator.runs
.samples.moments      .samples.moments                    sound_columns=inlier_columns
.samples.noise_floor  .samples.noise_floor                Wanted=DirectionsWanted
.samples.neighbours   .samples.neighbours                 neighbours_tell=has_serial_dependence
.sound.instruments    .planted.instruments
.sound.party          .experiments.sounds
.sound.party          .experiments.sounds                 Heard=ScoredSounds Party=Comparison
.sound.separation     .sound.plain                        LOUD_IF_LOSSY BY_PEAKS BY_OVERICA
.sound.separation     .sound.plain                        ONE_PLACE sounds_along most_sounds
.sound.separation     .sound.plain                        purest_directions FILTER_SECONDS
.sound.separation     .sound.stereo                       pans describe_pan
.sound.separation     .experiments.sounds                 line_up
.sound.separation     .sound.spectra                      WINDOW_SECONDS short_time_transform
.sound.spectra        .samples.spectra                    istft local_covariances
.sound.unmixing       .inference.wiener
.source_scores        .planted.source_scores
.sources              .inference.sources
.stability            .estimator.stability
.step_two.deflation   .step_two.deflation.released        STRATEGIES
.step_two.deflation.adaptive      .step_two.deflation.released adaptive
.step_two.deflation.clustering    .step_two.deflation.released clustering
.step_two.deflation.semi_adaptive .step_two.deflation.released semi_adaptive
.step_two.deflation.adaptive      .step_two.strategies
.step_two.deflation.clustering    .step_two.strategies
.step_two.deflation.clustering    .step_two.deflation.atom_solver BATCH
.step_two.deflation.semi_adaptive .step_two.strategies
.step_two.deflation.semi_adaptive .step_two.strategies    GOOD_MISFIT=GOOD_DISTANCE
.step_two.deflation.solves .step_two.deflation.atom_solver PART RESOLUTION_RANGE SCATTER
.step_two.deflation.solves .step_two.deflation.atom_solver random_objectives
.step_two.deflation.solves .step_two.strategies           MIN_STARTS EXACT_MISFIT=EXACT_DISTANCE
.step_two.fista       .step_two.fista                     misfit=distance_from_span
.step_two.fista       .step_two.fista                     paths=majorize_minimize
.subspace             .step_one.subspace
.symmetric            .common.symmetric
.synthetic            .planted.distributions              MIXED Distribution
.synthetic            .planted.mixing                     MIXING_KINDS
.synthetic            .planted.problem
.vision.blends        .vision.blends                      glimpses=pictures_of_guesses
.vision.blends        .vision.blends_input                LEAST_SIDE
.vision.blends        .vision.light                       CLIPPED stretched
.vision.blends_bands  .vision.blends_bands                alone=capon
.vision.blends_edges  .vision.blends_edges                flattened=edge_preserving
.vision.blends_signs  .vision.blends_signs                upright=choose_signs
.vision.sparse_coding .vision.sparse_coding               pursue=matching_pursuit
.whitening            .samples.whitening
"""  # noqa: E501

_MODULES: dict[str, str] = {}
_NAMES: dict[str, dict[str, tuple[str, str]]] = {}  # old module: old name: new module and name


def install() -> None:
    forward(MOVED, "overica_core")
    sys.meta_path.insert(0, _Finder())


def forward(table: str, package: str) -> None:
    """Add a package's table of moves."""
    for old, new, *names in map(str.split, table.strip().splitlines()):
        old, new = (package + path if path[0] == "." else path for path in (old, new))
        homes = _NAMES.setdefault(old, {})
        for name in names:
            old_name, _, new_name = name.partition("=")
            homes[old_name] = new, new_name or old_name
        if not names:
            _MODULES[old] = new
        _NAMES.setdefault(old.rpartition(".")[0], {})  # its package, which may have gone too


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in _MODULES:
            return ModuleSpec(name, _Loader(name, __file__))
        if name not in _NAMES or "." not in name:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # a package that everything has left
            return ModuleSpec(name, _Loader(name, __file__), is_package=True)
        spec.loader = _Loader(name, spec.origin)
        return spec


class _Loader(SourceFileLoader):
    def get_code(self, name: str) -> CodeType | None:
        """`python -m OLD` asks for this."""
        if name not in _MODULES:
            return super().get_code(name)
        spec: Any = find_spec(_MODULES[name])
        return cast(CodeType, spec.loader.get_code(spec.name))

    def exec_module(self, module: ModuleType) -> None:
        if self.name in _MODULES:  # one module under both paths, so that it has one state
            module = sys.modules[self.name] = import_module(_MODULES[self.name])
            if any(old.startswith(f"{self.name}.") for old in _MODULES):  # it was a package
                vars(module).setdefault("__path__", [])
        elif self.path != __file__:
            super().exec_module(module)
        if homes := _NAMES[self.name]:
            _forward(module, homes)


def _forward(module: ModuleType, homes: dict[str, tuple[str, str]]) -> None:
    """Let `module` fetch the names that left it from their new homes, when first asked."""
    # Several old paths may lead to one module, and each brings its own names.
    homes = vars(module).get("_moved", {}) | homes

    def fetch(name: str) -> Any:
        if name in homes:
            home, new_name = homes[name]
            return getattr(import_module(home), new_name)
        if name == "__all__":
            return [known for known in (*vars(module), *homes) if not known.startswith("_")]
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module).update(__getattr__=fetch, _moved=homes)
