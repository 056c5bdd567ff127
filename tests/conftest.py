from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def public_models(name):
    """A folder of public models beside the checkout; tests that need it skip without it."""
    folder = Path(__file__).resolve().parents[2] / "shared" / name
    if not folder.is_dir():
        pytest.skip(f"the public models are not in ../shared/{name}")
    return folder


@pytest.fixture(scope="session")
def instances():
    return public_models("instances")


@pytest.fixture(scope="session")
def real_files():
    return public_models("real")
