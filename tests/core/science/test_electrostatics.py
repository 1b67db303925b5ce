import mpmath
import numpy as np
import pytest

from pitzer_core.electrostatics import e_theta, j_integral


def defining_integrals(x):
    """J and J′ by 40-digit quadrature."""
    with mpmath.workdps(40):
        x = mpmath.mpf(x)
        cuts = [0, min(x, 0.5) / 10, min(x, 0.5), 1, 2, 4, 8, 16, 40]

        def integral(f):
            return mpmath.quad(lambda y: f(-x / y * mpmath.exp(-y)) * y**2, cuts) / x

        j = integral(lambda q: q + q**2 / 2 - mpmath.expm1(q))
        return float(j), float((integral(lambda q: q * (q - mpmath.expm1(q))) - j) / x)


@pytest.mark.parametrize("x", np.geomspace(1.3e-8, 1.7e4, 19))
def test_j_and_its_derivative_to_1e_8(x):
    assert j_integral(x) == pytest.approx(defining_integrals(x), rel=1e-8, abs=0)


def test_j_vanishes_at_zero():
    assert j_integral(0.0) == (0, 0)


@pytest.mark.parametrize(("z_i", "z_j", "strength"), [(1, 2, 1e-6), (1, 3, 0.7), (2, 4, 20.0)])
def test_e_theta_is_its_definition(z_i, z_j, strength):
    x = 6 * 0.39 * strength**0.5 * np.array([z_i * z_j, z_i**2, z_j**2])
    j, j_prime = np.transpose([defining_integrals(value) for value in x])
    weights = z_i * z_j / (4 * strength) * np.array([1, -0.5, -0.5])
    expected = weights @ j, weights @ (x * j_prime) / 2 - weights @ j
    assert e_theta(z_i, z_j, np.array(strength), 0.39) == pytest.approx(expected, rel=1e-8)
