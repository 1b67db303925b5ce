import gc

import pytest
from hypothesis import settings

import pitzer_core as pz

gc.set_threshold(100_000)  # fewer sweeps over all that is imported save a tenth of the time

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The runner's tests wait for kernels, so they go first, while the full run fills the cores."""
    items.sort(key=lambda item: item.path.parent.name != "reproduce")


@pytest.fixture
def nacl():
    """Pitzer and Mayorga, J. Phys. Chem. 77, 2300 (1973)."""
    return pz.Parameters().add(
        "Na+", "Cl-", beta0=0.0765, beta1=0.2664, c_phi=0.00127, max_ionic_strength=6.2
    )
