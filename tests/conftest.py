import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

import pitzer_core as pz

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def full_run(request, tmp_path_factory):
    """The folder that `run_all.py --check --html --out` wrote. --tests has made it already."""
    out = os.environ.get("PITZER_CORE_FULL_RUN")
    if not out:
        out = tmp_path_factory.mktemp("full_run")
        program = request.config.rootpath / "run_all.py"
        subprocess.run([sys.executable, program, "--check", "--html", "--out", out], check=True)
    assert Path(out, "results").is_dir(), "run_all.py --check has failed, and wrote nothing"
    return Path(out)


@pytest.fixture
def nacl():
    """Pitzer and Mayorga, J. Phys. Chem. 77, 2300 (1973)."""
    return pz.Parameters().add(
        "Na+", "Cl-", beta0=0.0765, beta1=0.2664, c_phi=0.00127, max_ionic_strength=6.2
    )
