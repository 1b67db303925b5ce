"""A second BLAS thread has to be waited for when the machine is busy, so none may be woken."""

import os
import subprocess
import sys

import numpy as np
import pytest

from pitzer_core.arrays import times

# Prints the CPU time of the other threads over that of the main one, for ours and for a control.
WORK = """
import time, numpy as np, pitzer_core as pz

def others():
    return time.process_time() - time.thread_time()

def share(job):
    job()
    before = -1
    while others() - before > 1e-4:  # until the threads have gone back to sleep
        before = others()
        time.sleep(0.1)
    start = time.thread_time()
    job()
    time.sleep(0.1)
    return (others() - before) / (time.thread_time() - start)

db, m = pz.database(), np.linspace(0.01, 0.1, 20_000)
brine = {"Na+": m, "K+": m, "Mg+2": m, "Ca+2": m / 50, "Cl-": 2.04 * m, "SO4-2": m}
ours = share(lambda: (db.model.evaluate(brine).excess_enthalpy, db.solution(brine, 298 + m)))
print(ours, share(lambda: np.ones((500, 500)) @ np.ones((500, 500))))
"""


def test_no_other_thread_works():
    free = {name: value for name, value in os.environ.items() if "_THREADS" not in name}
    done = subprocess.run([sys.executable, "-c", WORK], env=free, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    ours, control = map(float, done.stdout.split())
    if control < 0.05:
        pytest.skip("this machine's BLAS has one thread anyway")
    assert ours < 0.05


@pytest.mark.parametrize("shape", [(6,), (1, 6), (36, 6), (6, 36, 6), (6, 0)])
@pytest.mark.parametrize("columns", [(), (0,), (1,), (5000,)])
def test_the_product_in_parts_is_the_product(shape, columns):
    random = np.random.default_rng(0)
    matrix, vectors = random.random(shape), random.random((shape[-1], *columns))
    np.testing.assert_allclose(times(matrix, vectors), matrix @ vectors, rtol=1e-13, strict=True)
