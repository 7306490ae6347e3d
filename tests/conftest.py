import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def test_data():
    """The folder that holds `measured/` and `formats/`: other people's files, which are not shipped."""
    folder = os.environ.get("AEROELASTIC_TEST_DATA")
    if not folder:
        pytest.skip("AEROELASTIC_TEST_DATA is not set")
    return Path(folder)
