import os
from pathlib import Path

import pytest
from hypothesis import settings

from tests.support import skip_unless

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("OVERICA_DATA", "")
    skip_unless(
        folder and Path(folder).is_dir(), "OVERICA_DATA does not name the real data's folder"
    )
    return Path(folder)


@pytest.fixture(scope="session")
def cifar_batch(real_data):
    return real_data / "cifar-10-batches-bin" / "data_batch_1.bin"
