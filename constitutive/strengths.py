"""Closed-form undrained strengths of the inviscid Sekiguchi–Ohta clay.

The formulas are those of Nishihara, Ohta and Katayama (1993), Table 2.
"""

import math
from dataclasses import dataclass
from itertools import pairwise


def stress_ratio(k: float) -> float:
    """η = q/p = 3(1−K)/(1+2K), negative when the horizontal stress is the larger."""
    return 3 * (1 - k) / (1 + 2 * k)


@dataclass(frozen=True)
class Strengths:
    """Critical-state shear strengths over the present vertical effective stress.

    `irreversibility` is Λ = 1 − κ*/λ*. The clay was consolidated at the stress ratio `k0` and has
    swelled to `ocr`, where its ratio is `k` (absent: still `k0`).
    """

    critical_state_ratio: float
    irreversibility: float
    k0: float
    ocr: float = 1.0
    k: float | None = None

    @property
    def beta(self) -> float:
        """β = √3 η0 Λ/(2M), the anisotropy of strength in plane strain."""
        return math.sqrt(3) / 2 * self._tilt

    @property
    def horizontal(self) -> float:
        """τh = p0 M exp(−Λ)/√3: a horizontal plane sheared with no other strain."""
        m = self.critical_state_ratio
        return self._pressure * m * math.exp(-self.irreversibility) / math.sqrt(3)

    def inclined(self, omega: float) -> float:
        """τh exp(β sin 2ω) on a slip line at ω radians; +45° is active and −45° passive."""
        return self.horizontal * math.exp(self.beta * math.sin(2 * omega))

    @property
    def triaxial_compression(self) -> float:
        """p0 M/2 · exp(Λη0/M − Λ)."""
        return self.horizontal * math.sqrt(3) / 2 * math.exp(self._tilt)

    @property
    def triaxial_extension(self) -> float:
        """p0 M/2 · exp(−Λη0/M − Λ)."""
        return self.horizontal * math.sqrt(3) / 2 * math.exp(-self._tilt)

    @property
    def simple_shear(self) -> float:
        """Exact for σz = σx: p0 exp(−√3 Λρ/M) √(ρ² − η0²/4), ρ = (M/√3 + √(M²/3 + η0²))/2."""
        m, eta0 = self.critical_state_ratio, stress_ratio(self.k0)
        rho = (m / math.sqrt(3) + math.sqrt(m**2 / 3 + eta0**2)) / 2
        decay = math.exp(-math.sqrt(3) * self.irreversibility * rho / m)
        return self._pressure * decay * math.sqrt(rho**2 - eta0**2 / 4)

    @property
    def simple_shear_paper(self) -> float:
        """The paper's approximation, τh/cosh β."""
        return self.horizontal / math.cosh(self.beta)

    @property
    def vertical(self) -> float:
        """τv: a vertical plane sheared while the differences of normal stress stay as they were.

        With r = p/p0 = exp(−Λη*/M) and a = η/r − η0 (η is the held deviator over p0), the
        critical state is M η* = η*² + a η0, and τv = p0 r √((η*² − a²)/3). It is 0 if the clay
        cannot even carry the held deviator.
        """
        m, eta0 = self.critical_state_ratio, stress_ratio(self.k0)
        held, decay = (1 - self._k) / self._pressure, self.irreversibility / m

        def offset(eta: float) -> float:
            return held * math.exp(decay * eta) - eta0

        def contraction(eta: float) -> float:
            return m * eta - eta**2 - offset(eta) * eta0

        for low, high in pairwise(m * index / 200 for index in range(1, 800)):
            if contraction(low) > 0 >= contraction(high):
                for _ in range(45):  # bisection, as importing a root finder would slow every run
                    eta = (low + high) / 2
                    low, high = (eta, high) if contraction(eta) > 0 else (low, eta)
                shear = math.sqrt(max(eta**2 - offset(eta) ** 2, 0.0) / 3)
                return self._pressure * math.exp(-decay * eta) * shear
        return 0.0

    def vane(self, diameter_over_height: float = 0.5) -> float:
        """The paper's vane: τv on the side and τh on the ends; (6τv + τh)/7 for H = 2D."""
        ends = diameter_over_height / 3
        return (self.vertical + ends * self.horizontal) / (1 + ends)

    def by_path(self) -> dict[str, float]:
        """The strength on each named path of the element test."""
        return {
            "K0PUC": self.inclined(math.pi / 4),
            "K0UC": self.triaxial_compression,
            "SBT": self.horizontal,
            "DSS": self.simple_shear,
            "K0PUE": self.inclined(-math.pi / 4),
            "K0UE": self.triaxial_extension,
            "vane-vertical": self.vertical,
        }

    @property
    def _k(self) -> float:
        return self.k0 if self.k is None else self.k

    @property
    def _tilt(self) -> float:
        return self.irreversibility * stress_ratio(self.k0) / self.critical_state_ratio

    @property
    def _pressure(self) -> float:
        """p0/σv of the normally consolidated clay that has the same volume."""
        past, now = self.ocr * (1 + 2 * self.k0) / 3, (1 + 2 * self._k) / 3
        return float(past**self.irreversibility * now ** (1 - self.irreversibility))
