"""Settings that every test shares."""

import pytest
from hypothesis import HealthCheck, settings

from midset._engine.kernel import dispatch

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "thorough", settings.get_profile("seeded"), derandomize=False, max_examples=2000
)
settings.load_profile("seeded")


@pytest.fixture(params=dispatch.available())
def simd(request):
    """Runs a test once on each instruction set that this processor has."""
    with dispatch.using(request.param):
        yield request.param
