import os

import pytest
from hypothesis import HealthCheck, settings

from analytic._laws import LAWS, STORED

settings.register_profile(
    "seeded",
    derandomize="SIMLONGEVITY_SEED_SHIFT" not in os.environ,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _forget_registered_laws():
    kept = [(names, dict(names)) for names in (LAWS, STORED["lifespan"])]
    yield
    for names, before in kept:
        names.clear()
        names.update(before)
