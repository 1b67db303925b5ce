"""The Pitzer equations for one list of species. Everything follows from the excess Gibbs energy

    G/(w RT) = −A_φ (4I/b) ln(1 + b√I) + Σ_k f_k Σ_ij M_kij m_i m_j + Σ_(ijk) ψ_ijk m_i m_j m_k

in which each symmetric matrix M_k holds the parameters that share a function f_k:

    f_k       M_k
    1         β0, θ, λ
    Z         C/2 = Cφ / 4√|z_c z_a|,   Z = Σ |z| m
    g(α√I)    the β1 and β2 with this α,   g(x) = 2 [1 − (1 + x) e^−x] / x²
    Eθ(I)     1 for each two like-signed ions with this pair of charges

The last sum runs over the triplets that have a ψ or a ζ. Then ln γ_i = ∂(G/wRT)/∂m_i, and
(φ − 1) Σm = Σ m ln γ − G/wRT. Pitzer and Kim, J. Am. Chem. Soc. 96, 5701 (1974).

Molalities have a row per species and a column per solution; a single solution is a vector. `basis`
holds the six functions of T that the parameters' coefficients multiply, likewise.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations

import numpy as np

from .arrays import Array, extremes, times
from .electrostatics import e_theta
from .ions import charge
from .parameters import Parameters, temperature_basis, temperature_basis_slope

Function = str | float | tuple[int, int]  # an f_k: "1", "Z", an α, or two charges
# Products with the stacked M_k, and with the matrix of ψ and ζ.
Terms = tuple[Callable[[Array], Array], Callable[[Array], Array]]

B = 1.2  # (kg/mol)^½
TINY = 1e-30  # mol/kg; keeps pure water from dividing by zero


class VirialExpansion:
    def __init__(self, parameters: Parameters, species: tuple[str, ...], mixing: bool) -> None:
        """`parameters` involve no species but these."""
        n, z = len(species), [charge(name) for name in species]
        index = {name: i for i, name in enumerate(species)}
        matrices: dict[Function, Array] = {}
        columns: dict[tuple[int, ...], Array] = {}

        for p in parameters:
            if p.name in ("alpha1", "alpha2", "a_phi") or not any(p.coefficients):
                continue
            ions, terms = sorted(index[name] for name in p.species), np.array(p.coefficients)
            if len(ions) == 3:
                for i in ions:
                    others = tuple(j for j in ions if j != i)
                    columns.setdefault(others, np.zeros((6, n)))[:, i] = terms
                continue
            i, j = ions
            function: str | float = "1"
            if p.name == "c_phi":
                function, terms = "Z", terms / (4 * abs(z[i] * z[j]) ** 0.5)
            elif p.name in ("beta1", "beta2"):
                function = parameters.alphas(*p.species)[p.name == "beta2"]
            matrix = matrices.setdefault(function, np.zeros((6, n, n)))
            matrix[:, i, j] = matrix[:, j, i] = matrix[:, i, j] + terms

        for i, j in combinations(range(n), 2):
            if mixing and z[i] * z[j] > 0 and z[i] != z[j]:
                low, high = sorted((abs(z[i]), abs(z[j])))
                matrix = matrices.setdefault((low, high), np.zeros((6, n, n)))
                matrix[0, i, j] = matrix[0, j, i] = 1

        self.alphas = [k for k in matrices if isinstance(k, float)]
        self.charge_pairs = [k for k in matrices if isinstance(k, tuple)]
        order: list[Function] = ["1", "Z", *self.alphas, *self.charge_pairs]
        self.second = np.concatenate([matrices.get(k, np.zeros((6, n, n))) for k in order], axis=1)
        self.third = np.stack(list(columns.values()), -1) if columns else np.zeros((6, n, 0))
        self.pairs = tuple(np.array(list(columns), np.intp).reshape(-1, 2).T.copy())
        # The weights of m in I, Z, the net charge and Σm.
        self.sums = np.array([np.square(z) / 2, np.abs(z), z, np.ones(n)])
        self._latest: tuple[Array, Terms] | None = None

    def _terms(self, basis: Array) -> Terms:
        return _operator(self.second, basis), _operator(self.third, basis)

    def _at(self, t: Array) -> Terms:
        """The parameters at T. Those at a single T are kept for the next call."""
        if t.ndim:
            return self._terms(temperature_basis(t))
        latest = self._latest
        if latest is None or latest[0] != t:
            latest = self._latest = t, self._terms(temperature_basis(t))
        return latest[1]

    def _functions(self, ionic_strength: Array, z_sum: Array, a_phi: Array) -> tuple[Array, Array]:
        """Each f_k, and I ∂f_k/∂I."""
        root = np.sqrt(ionic_strength)
        shape = (2 + len(self.alphas) + len(self.charge_pairs), *root.shape)
        f, slope = np.empty(shape), np.zeros(shape)
        f[0], f[1] = 1, z_sum
        # g loses digits as I → 0, but no faster than the molalities that multiply it vanish.
        for k, alpha in enumerate(self.alphas, 2):
            minus_x = -alpha * root
            decay = np.exp(minus_x)
            f[k] = g = (1 - (1 - minus_x) * decay) / (alpha**2 / 2 * ionic_strength)
            slope[k] = decay - g
        for k, (z_i, z_j) in enumerate(self.charge_pairs, 2 + len(self.alphas)):
            f[k], slope[k] = e_theta(z_i, z_j, ionic_strength, a_phi)
        return f, slope

    def _interactions(self, m: Array, terms: Terms) -> tuple[Array, Array, Array]:
        """Σ_j M_kij m_j, then Σ_ij M_kij m_i m_j, and the triplets' part of ln γ_i."""
        second = terms[0](m).reshape(-1, *m.shape)
        products = m.take(self.pairs[0], 0)
        products *= m.take(self.pairs[1], 0)
        return second, _dot(second.swapaxes(0, 1), m), terms[1](products)

    def activity(self, m: Array, t: Array, a_phi: Array) -> tuple[Array, float, Array, Array]:
        """I, the largest net charge as a share of Z, φ and ln γ."""
        sums = times(self.sums, m)
        ionic_strength, z_sum, total = sums[0], sums[1], sums[3]
        imbalance = extremes(abs(sums[2]) / (z_sum + TINY))[1]
        root, nonzero = np.sqrt(ionic_strength), ionic_strength + TINY
        f, slope = self._functions(nonzero, z_sum, a_phi)
        second, quadratic, ln_gamma = self._interactions(m, self._at(t))
        triplets = _dot(ln_gamma, m) / 3

        f_phi = -a_phi * root / (1 + B * root)
        f_gamma = f_phi - 2 / B * a_phi * np.log1p(B * root)
        by_ionic_strength = _dot(slope, quadratic)
        through_i_and_z = np.array([2 * f_gamma + by_ionic_strength / nonzero, quadratic[1]])
        ln_gamma += times(self.sums[:2].T, through_i_and_z)
        ln_gamma += _dot(second, f + f)

        pairs = _dot(f, quadratic) + by_ionic_strength + z_sum * quadratic[1]
        phi = 1 + (2 * (ionic_strength * f_phi + triplets) + pairs) / (total + TINY)
        return ionic_strength, imbalance, phi, ln_gamma

    def gibbs_slope(self, m: Array, t: Array, a_phi: Array, a_phi_slope: Array) -> Array:
        """∂(G/wRT)/∂T."""
        ionic_strength, z_sum = times(self.sums[:2], m)
        f, slope = self._functions(ionic_strength + TINY, z_sum, a_phi)
        _, quadratic, third = self._interactions(m, self._terms(temperature_basis_slope(t)))
        result = _dot(f, quadratic) + _dot(third, m) / 3
        result -= a_phi_slope * 4 * ionic_strength / B * np.log1p(B * np.sqrt(ionic_strength))
        # I·Eθ is a function of A_φ√I, so A_φ ∂Eθ/∂A_φ = 2 (Eθ + I ∂Eθ/∂I).
        rows = slice(2 + len(self.alphas), None)
        mixing = ((f + slope) * self._interactions(m, self._at(t))[1])[rows].sum(0)
        return np.asarray(result + 2 * mixing * a_phi_slope / a_phi)


def _dot(a: Array, b: Array) -> Array:
    """The sum of a·b over the first axis, solution by solution."""
    return b.dot(a) if b.ndim == 1 else np.einsum("k...c,kc->...c", a, b)


def _operator(coefficients: Array, basis: Array) -> Callable[[Array], Array]:
    """Multiplies each solution's vector by the matrix of parameters at its temperature."""
    if basis.ndim == 1:
        return partial(times, np.einsum("b,bij->ij", basis, coefficients))
    return lambda vectors: _dot(times(coefficients, vectors), basis)
