from dataclasses import replace
from itertools import islice

import joblib
import pandas as pd
import pytest
from distributed import Client

from explorer import stored
from overica_core import InputError
from overica_core.experiments.paper import EXPERIMENTS, experiment
from overica_core.experiments.runner import run
from overica_core.experiments.sweep import Setup, parse_values, rank_settings, sweep

STUDY = experiment("coherence", "quick")


@pytest.mark.filterwarnings("ignore:.*tasks")
def test_an_interrupted_run_keeps_its_trials_and_resumes(tmp_path):
    path, calls = tmp_path / "rows.csv", []
    list(islice(run(STUDY, path), 10))
    path.write_bytes(path.read_bytes()[:-4])  # as if the last write had been cut short
    list(
        run(replace(STUDY, measure=lambda **trial: calls.append(1) or STUDY.measure(**trial)), path)
    )
    assert len(calls) == len(STUDY.trials) - 9
    pd.testing.assert_frame_equal(pd.read_csv(path), pd.DataFrame(run(STUDY)))


def test_another_file_is_never_overwritten(tmp_path):
    (path := tmp_path / "thesis.csv").write_text("a,b\n1,2")
    with pytest.raises(InputError, match="left as it is"):
        list(run(STUDY, path))
    assert path.read_text() == "a,b\n1,2"


def test_a_dask_cluster_gives_the_same_rows():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with Client(**options) as client, joblib.parallel_config(backend="dask"):
        rows = list(run(STUDY))
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0
    assert sorted(map(str, rows)) == sorted(map(str, run(STUDY)))


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_stored_rows_are_the_whole_grid_and_can_be_measured_again(name):
    study, rows = experiment(name), stored.experiment_rows(name)
    assert list(rows.columns) == study.columns
    assert len(rows) == len(study.trials)
    score = study.outputs[0]
    assert study.measure(**study.trials[0])[score] == pytest.approx(rows[score][0], abs=5e-3)


def test_the_exact_program_has_its_transition():
    rows = pd.DataFrame(run(experiment("phase-transition", "quick")))
    share = rows["k"] / (rows["p"] ** 2 / 4)
    assert rows["success"][share < 0.6].mean() > 0.9
    assert rows["success"][share > 1.7].mean() < 0.2


def test_a_sweep_ranks_a_sound_mu_first():
    study = sweep(Setup.of(p=6, k=9, n=30_000), {"mu": [0.01, 5]}, ["adaptive"], seeds=2)
    ranking = rank_settings(list(run(study)), "sdp_a_error", seed=0)
    assert [setup.settings.mu for setup in ranking] == [5, 0.01]


def test_an_impossible_sweep_is_refused_before_it_starts():
    assert parse_values("n", ["1e4", "inf", "10000"]) == [10_000, None]
    with pytest.raises(InputError, match="not a value of k"):
        parse_values("k", ["2.5"])
    with pytest.raises(InputError, match="k=500"):
        sweep(Setup.of(), {"k": [10, 500]}, ["adaptive"], seeds=1)
