"""The conclusions follow the rows: each test writes rows whose answer is known."""

from explorer.views.tuning import answers


def rows(axis, found, **fixed):
    base = {"p": 10, "k": 40, "n": 1000, "sdp_a_error": 0.1, "sdp_seconds": 1.0} | fixed
    return [
        base | {axis: value, "sdp_recovered": count + luck, "recovered": count + luck}
        for value, count in found.items()
        for luck in (0, 0, -count)  # one failed mixture in three must not move a median
    ]


def test_the_safe_range_is_unbroken_and_holds_the_best():
    answer = answers.safe_mu(rows("mu", {0.1: 39, 1: 5, 5: 38, 20: 40, 100: 39, 500: 30}))
    assert answer.headline == "μ is safe from 5 to 100"
    assert answer.setting == {"mu": 20}


def test_no_mu_is_called_safe_where_all_fail():
    assert not answers.safe_mu(rows("mu", {1: 3, 5: 4})).good


def test_time_decides_between_deflations_only_when_they_recover_alike():
    quick = rows("deflation", {"adaptive": 39}, sdp_seconds=0.2)
    assert answers.best_deflation(quick + rows("deflation", {"clustering": 40})).good == [
        "adaptive"
    ]
    hasty = rows("deflation", {"adaptive": 30}, sdp_seconds=0.2)
    answer = answers.best_deflation(hasty + rows("deflation", {"clustering": 40}))
    assert answer.good == ["clustering"]


def test_a_lucky_small_sample_is_not_the_answer():
    def headline(found):
        return answers.samples_needed(rows("n", found)).headline

    assert "about 8,000" in headline({2000: 40, 4000: 30, 8000: 39, None: 40})
    assert "more than 8,000" in headline({2000: 4, 8000: 20, None: 40})
    assert "will not" in headline({2000: 4, 8000: 20, None: 22})
    assert "8,000 samples are not enough" in headline({2000: 4, 8000: 20})
    assert "fewest tried" in headline({2000: 40, None: 40})


def test_the_reach_of_the_sensors_stops_at_the_first_failure():
    table = [
        row
        for k, found in {10: (10, 10, 10), 20: (9, 20, 20), 30: (30, 12, 30)}.items()
        for row in rows("n", dict(zip((1000, 9000, None), found, strict=True)), k=k)
    ]
    answer = answers.sources_found(table, "sdp")
    assert answer.headline == "10 sensors find about 20 sources from 9,000 samples"
    assert "10 at n = 1,000; 20 at n = 9,000; 30 at n = ∞" in answer.evidence
