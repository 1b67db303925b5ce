"""Print the mean time of each job. run.py starts this while every core has other work."""

import timeit

import numpy as np
from problem import A_PHI, brines, parameters, seawater_like

import pitzer_core as pz

model, many = pz.Pitzer(parameters(), A_PHI), brines(100_000)
db, seawaters = pz.database(), seawater_like(2500)
m = np.linspace(0.01, 5, 1000)
nacl = {"Na+": m, "Cl-": m}
phi = model.evaluate(nacl).osmotic_coefficient + np.random.default_rng(0).normal(0, 1e-3, m.size)
start = {"beta0 Na+ Cl-": 0, "beta1 Na+ Cl-": 0.1, "c_phi Na+ Cl-": 0, "alpha1 Na+ Cl-": 2}


def predict(values: dict[str, float]) -> object:
    return pz.Pitzer(pz.Parameters().with_values(values)).evaluate(nacl).osmotic_coefficient


for job, calls in (
    (lambda: model.evaluate(many), 12),
    (lambda: db.solution(seawaters), 4),
    (lambda: pz.fit(predict, phi, start), 6),
):
    job()
    print(timeit.timeit(job, number=calls) / calls)
