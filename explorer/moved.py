"""The explorer's released import paths that have moved. See overica_core/moved.py."""

MOVED = """
.canvas                            .plots.canvas.standalone       standalone
.canvas                            .widgets.canvas
.canvas.bundle                     .plots.canvas.bundle
.example                           .views.your_data.example
.exports                           .views.lab.scripts             lab_script
.exports                           .views.your_data.script        table_script
.exports.film                      .plots.film_gif
.exports.gif                       .plots.solve_gif
.exports.recording                 .views.your_data.script
.exports.scripts                   .views.lab.scripts
.figures.atoms                     .plots.atoms
.figures.causes                    .widgets.sandbox.causal_diagram
.figures.deflation                 .plots.deflation
.figures.experiments               .views.experiments.figures
.figures.experiments.comparisons   .views.experiments.figures.comparisons
.figures.experiments.exact_program .views.experiments.figures.exact_program
.figures.experiments.layout        .views.experiments.figures.layout
.figures.experiments.overview      .views.experiments.figures.overview
.figures.experiments.styles        .views.experiments.figures.styles
.figures.geometry                  .views.geometry.figures
.figures.gif                       .plots.solve_gif
.figures.patches                   .views.images.figures
.figures.playback                  .plots.playback
.figures.recording                 .views.your_data.figures
.figures.scenes                    .plots.scenes
.figures.scenes.film               .plots.scenes.film
.figures.scenes.geometry           .plots.scenes.geometry
.figures.scenes.photographs        .views.photographs.scenes
.figures.scenes.photographs        .views.photographs.scenes      Glance=FirstScreen
.figures.scenes.reel               .plots.scenes.film_scene
.figures.scenes.reel               .plots.scenes.film_scene       reel=film_scene
.figures.scenes.solve              .plots.scenes.solve
.figures.scenes.tiles              .plots.scenes.tiles
.figures.scenes.tiles              .plots.scenes.tiles            HUNTING=SOLVING
.figures.signals                   .plots.signals
.figures.solver                    .plots.certificate
.figures.sounds                    .plots.sounds
.figures.stages                    .plots.stages
.figures.story                     .views.start.figures
.figures.sweeps                    .views.tuning.figures
.figures.theme                     .plots.theme
.findings                          .views.experiments.findings
.lessons                           .widgets.lessons
.panels.coding                     .views.images.coding
.panels.experiment_results         .views.experiments.results
.panels.first_picture              .widgets.first_picture
.panels.geometry                   .widgets.feasible_set
.panels.hidden_cause               .widgets.sandbox.hidden_cause
.panels.image_fit                  .views.images.image_fit
.panels.lab                        .views.lab
.panels.lab.overview               .views.lab.overview
.panels.lab.recovery               .views.lab.recovery
.panels.lab.stages                 .views.lab.stages
.panels.lab.verdict                .views.lab.verdict
.panels.lab.verdict                .widgets.scores                both_scores
.panels.lab.verdict                .widgets.scores                counts
.panels.lesson                     .views.lessons.lesson
.panels.party                      .views.cocktail_party
.panels.party.controls             .views.cocktail_party.controls
.panels.party.controls             .views.cocktail_party.controls Guests=SoundInput
.panels.party.known                .views.cocktail_party.known
.panels.party.known                .views.cocktail_party.known    Party=Stages
.panels.party.listening            .views.cocktail_party.listening
.panels.party.stage                .views.cocktail_party.stage
.panels.party.unknown              .views.cocktail_party.unknown
.panels.patch_wall                 .widgets.patch_wall
.panels.photographs                .views.photographs
.panels.photographs.inputs         .views.photographs.inputs
.panels.photographs.inputs         .views.photographs.inputs      study=unmixing
.panels.photographs.results        .views.photographs.results
.panels.player                     .widgets.player
.panels.questions                  .views.tuning.questions
.panels.recording                  .views.your_data
.panels.recording.by_ear           .views.your_data.by_ear
.panels.recording.components       .views.your_data.components
.panels.recording.controls         .views.your_data.controls
.panels.recording.downloads        .views.your_data.downloads
.panels.recording.fit              .views.your_data.fit
.panels.recording.fit              .views.your_data.fit           Fit=FittedRecording
.panels.recording.reading          .views.your_data.reading
.panels.recording.trust            .views.your_data.trust
.panels.recording.tuning           .views.your_data.tuning
.panels.recovery                   .views.lab.recovery
.panels.sandbox                    .widgets.sandbox
.panels.solver                     .widgets.solver
.panels.stages                     .views.lab.stages
.panels.story                      .views.start.chapters
.panels.story.frame                .views.start.frame
.panels.story.frame                .views.start.frame             beat=passage
.panels.story.mixtures             .views.start.mixtures
.panels.story.patches              .views.start.patches
.panels.story.solver               .views.start.solver
.panels.story.subspace             .views.start.subspace
.panels.story.windows              .views.start.windows
.panels.table_input                .views.your_data.table_input
.panels.trials                     .widgets.trials
.panels.wall                       .widgets.wall
.runs                              .fits
.runs                              .fits.planted                  destinations
.runs                              .fits.planted                  solve
.runs.caches                       .fits.caches
.runs.coding                       .views.images.pursuit
.runs.example                      .views.your_data.example
.runs.images                       .views.images.fits
.runs.party                        .fits.party
.runs.party                        .fits.party                    Mixed=PlantedSounds
.runs.party                        .fits.party                    Room=Seating
.runs.photographs                  .views.photographs.fits
.runs.photographs                  .views.photographs.fits        Mixture=BlendSet
.runs.photographs                  .views.photographs.fits        Study=Unmixing
.runs.photographs                  .views.photographs.fits        shared_study=shared_unmixing
.runs.planted                      .fits.planted
.runs.planted                      .fits.planted                  Run=WatchedFit
.runs.planted                      .fits.planted                  rival=fastica_components
.runs.planted                      .fits.planted                  rival_if_fitted=fastica_if_fitted
.runs.planted                      .fits.planted                  run=watched_fit
.runs.recording                    .views.your_data.summaries
.runs.samples                      .fits.samples
.runs.sandbox                      .fits.planar
.runs.sandbox                      .fits.planar                   Mixture=PlanarProblem
.runs.story                        .views.start.fits
.runs.windows                      .views.start.window_fits
.stored.photographs                .views.photographs.stored
.teaching.answers                  .views.tuning.answers
.teaching.coding                   .views.images.coding_finding
.teaching.findings                 .views.experiments.findings
.teaching.findings.accuracy        .views.experiments.findings.accuracy
.teaching.findings.costs           .views.experiments.findings.costs
.teaching.findings.exact_program   .views.experiments.findings.exact_program
.teaching.findings.real_sources    .views.experiments.findings.real_sources
.teaching.findings.summary         .views.experiments.findings.summary
.teaching.hidden_cause             .widgets.sandbox.causal_story
.teaching.lessons                  .widgets.lessons
.ui                                .widgets
.ui.controls                       .widgets.controls
.ui.fit_controls                   .widgets.fit_controls
.ui.lab_controls                   .widgets.lab_controls
.ui.lab_controls                   .widgets.lab_setup             presets settle lowered
.ui.lab_controls                   .widgets.lab_setup             to_setup to_values command
.ui.lab_controls                   .widgets.lab_sidebar           show new_mixture_button
.ui.links                          .widgets.links
.ui.page                           .widgets.page
.ui.sweep_controls                 .views.tuning.sweep_controls
"""
