"""How often the intervals hold the truth.

As a script, this takes "profile" or "bootstrap", and then the number of data sets.
"""

import sys

import numpy as np
from scipy.integrate import solve_ivp

from nullcline import parse
from nullcline.analysis.fitting import fit

GROWTH = parse("N' = r N (1 - N/K)")
TRUTH = {"r": 0.6, "K": 200, "N(0)": 15}
OUTBREAK = parse("S' = -b S I/N; I' = b S I/N - g I; N = 1000; S(0) = 995; I(0) = 5")
NOISES = {
    "normal": lambda chance, means: chance.normal(means, 8),
    "lognormal": lambda chance, means: means * chance.lognormal(0, 0.15, len(means)),
    "poisson": lambda chance, means: chance.poisson(means),
    "negative-binomial": lambda chance, means: chance.negative_binomial(15, 15 / (15 + means)),
}


def growth_coverage(noise, count):
    chance, t = np.random.default_rng(1), np.arange(15.0)
    means = 200 / (1 + (200 / 15 - 1) * np.exp(-0.6 * t))
    hits = []
    for _ in range(count):
        data = {"t": t, "N": NOISES[noise](chance, means)}
        found = fit(GROWTH, data, noise=noise, bootstrap=0, budget=1e4).estimates
        hits.append([found[name].low <= true <= found[name].high for name, true in TRUTH.items()])
    return np.mean(hits, axis=0)


def bootstrap_coverage(noise, count):
    """The share of hits for the interval of R₀, and for the band at each time observed."""

    def rates(_, y):
        return [-0.6e-3 * y[0] * y[1], 0.6e-3 * y[0] * y[1] - 0.25 * y[1]]

    chance, t = np.random.default_rng(2), np.arange(2.0, 42, 2)
    truth = solve_ivp(rates, (0, 40), [995, 5], dense_output=True, rtol=1e-10, atol=1e-10).sol
    hits = []
    for seed in range(count):
        data = {"t": t, "I": NOISES[noise](chance, truth(t)[1])}
        result = fit(OUTBREAK, data, origin=0, noise=noise, bootstrap=79, seed=seed, budget=1e4)
        (series,) = result.series
        low, high = (
            np.interp(t, series.curve_t, side - truth(series.curve_t)[1]) for side in series.band
        )
        hits.append([result.r0.low <= 0.6 / 0.25 <= result.r0.high, *((low <= 0) & (high >= 0))])
    shares = np.mean(hits, axis=0)
    return {"R0": shares[0], "band": shares[1:].mean(), "band at its worst time": shares[1:].min()}


def test_intervals_hold_the_truth_about_as_often_as_they_claim():
    assert np.mean([growth_coverage(noise, 5) for noise in NOISES]) >= 0.85


if __name__ == "__main__":
    method, sets = sys.argv[1], int(sys.argv[2])
    if method == "profile":
        for name in NOISES:
            print(name, dict(zip(TRUTH, growth_coverage(name, sets).tolist(), strict=True)))
    else:
        for name in ("normal", "negative-binomial"):
            print(
                name, {key: float(share) for key, share in bootstrap_coverage(name, sets).items()}
            )
