import numpy as np
import pytest

from explorer import stored
from explorer.views.images.coding_finding import finding
from explorer.views.images.pursuit import code_photograph


@pytest.mark.parametrize("name", ["cat", "astronaut", "coffee"])
def test_the_stored_components_need_fewer_a_patch_than_complete_sets(name):
    coded = code_photograph(name, stored.cifar_components().model.mixing, stored.cifar_fastica())
    assert [each.shape[1] for each in coded.dictionaries.values()] == [150, 48, 48, 150]
    for rival in ("FastICA", "DCT"):
        assert (coded.codes["OverICA"].errors[1:9] < coded.codes[rival].errors[1:9]).all()


@pytest.mark.parametrize(
    ("factor", "said"),
    [
        (2, ["50% less error than **B** (it takes 5.0 to match)", "gain is clear"]),
        (1.1, ["9% less error", "gain is small", "7.2 bits"]),
        (1, ["the same error as", "no gain"]),
        (0.8, ["25% more error than **B**\n", "no gain", "B: as good or better with 1, 2"]),
    ],
)
def test_the_finding_follows_the_errors(factor, said):
    errors = 0.5 ** np.arange(13)
    text = finding({"A": errors, "B": factor * errors}, {"A": 150, "B": 48}, "A")
    assert [part for part in said if part not in text] == []
