"""Write reference.json: fits by SciPy, for the Go tests to meet."""
import json
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, stats

Array = Any
Density = Callable[[Array, Array, Array, Array, Array], Array]


def lognormal(x: Array, mean: Array, variance: Array) -> Array:
    return stats.lognorm.logpdf(x, np.sqrt(variance), scale=np.exp(mean))


def curve(x0: Array, x: Array, h: Array, g: Array, sigma: float) -> Array:
    return lognormal(x, np.log(x0) + g - sigma**2 * h / 2, sigma**2 * h)


def gbm(p: Array, s: Array, t: Array, x0: Array, x: Array) -> Array:
    return curve(x0, x, t - s, p[0] * (t - s), p[1])


def brody(p: Array, s: Array, t: Array, x0: Array, x: Array) -> Array:
    ratio = (1 - p[0] * np.exp(-p[1] * t)) / (1 - p[0] * np.exp(-p[1] * s))
    return curve(x0, x, t - s, p[2] * np.log(ratio), p[3])


def weibull(p: Array, s: Array, t: Array, x0: Array, x: Array) -> Array:
    k = p[0] + 1
    g = p[0] * np.log(t / s) - p[1] * (t**k - s**k) / k
    return curve(x0, x, t - s, g, p[2])


def gompertz(p: Array, s: Array, t: Array, x0: Array, x: Array) -> Array:
    e = np.exp(-p[1] * (t - s))
    mean = e * np.log(x0) + (p[0] - p[2]**2 / 2) * (1 - e) / p[1]
    return lognormal(x, mean, p[2]**2 * (1 - e * e) / (2 * p[1]))


def ou(p: Array, s: Array, t: Array, x0: Array, x: Array) -> Array:
    e = np.exp(-p[0] * (t - s))
    sd = p[2] * np.sqrt((1 - e * e) / (2 * p[0]))
    return stats.norm.logpdf(x, p[1] + (x0 - p[1]) * e, sd)


def ou_euler(p: Array, s: Array, t: Array, x0: Array, x: Array) -> Array:
    mean = x0 + p[0] * (p[1] - x0) * (t - s)
    return stats.norm.logpdf(x, mean, p[2] * np.sqrt(t - s))


def cir(p: Array, s: Array, t: Array, x0: Array, x: Array) -> Array:
    e = np.exp(-p[0] * (t - s))
    c = p[2]**2 * (1 - e) / (4 * p[0])
    freedom = 4 * p[0] * p[1] / p[2]**2
    return stats.ncx2.logpdf(x / c, freedom, x0 * e / c) - np.log(c)


def rayleigh(p: Array, s: Array, t: Array, x0: Array, x: Array) -> Array:
    e = np.exp(2 * p[1] * (t - s))
    c = p[2]**2 * (e - 1) / (2 * p[1])
    freedom = 2 * p[0] / p[2]**2 + 1
    density = stats.ncx2.logpdf(x * x / c, freedom, x0 * x0 * e / c)
    return density + np.log(2 * x / c)


def additive(p: Array, s: Array, t: Array, x0: Array, x: Array) -> Array:
    e = np.exp(p[0] * (t - s))
    sd = p[1] * np.sqrt((e * e - 1) / (2 * p[0]))
    return stats.norm.logpdf(x, x0 * e, sd)


def feller(p: Array, s: Array, t: Array, x0: Array, x: Array) -> Array:
    e = np.exp(p[0] * (t - s))
    c = p[1]**2 * (e - 1) / (4 * p[0])
    return stats.ncx2.logpdf(x0 * e / c, 4, x / c) - np.log(c)


def fit(density: Density, start: list[float], t: Array, x: Array) -> Any:
    def loss(p: Array) -> float:
        total = density(p, t[:-1], t[1:], x[:-1], x[1:]).sum()
        return float(-total) if np.isfinite(total) else np.inf

    p = np.array(start)
    for _ in range(3):
        options = {"xatol": 1e-10, "fatol": 1e-13, "maxfev": 5000}
        p = optimize.minimize(loss, p, method="Nelder-Mead", options=options).x
    steps = np.diag(np.abs(p) * 1e-4)
    hessian = [[(loss(p + a + b) - loss(p + a - b) - loss(p - a + b)
                 + loss(p - a - b)) / (4 * a.sum() * b.sum())
                for a in steps] for b in steps]
    se = np.sqrt(np.diag(np.linalg.inv(hessian)))
    return {"Values": list(p), "SE": list(se), "LogLik": -loss(p)}


def main() -> None:
    rng = np.random.default_rng(0)
    fits: list[tuple[str, Density, list[float], dict[str, Any]]] = [
        ("gbm", gbm, [0.1, 0.1], {}),
        ("brody", brody, [0.6, 0.2, 2, 0.03], {}),
        ("weibull", weibull, [0.1, 0.1, 0.03], {}),
        ("gompertz", gompertz, [0.3, 0.1, 0.03], {}),
        ("ou", ou, [0.1, 20, 0.5], {}),
        ("ou", ou_euler, [0.1, 20, 0.5], {"Method": "euler"}),
        ("cir", cir, [0.1, 20, 0.2], {}),
        ("rayleigh", rayleigh, [10, -0.02, 0.8], {}),
        ("mortality", additive, [0.01, 1], {"Fix": {"beta": 0}}),
        ("mortality", feller, [0.01, 0.3], {"Fix": {"beta": 0.5}}),
        ("mortality", gbm, [0.1, 0.1], {"Fix": {"beta": 1}}),
    ]
    out = []
    for t in (np.arange(1, 41) / 2, np.cumsum(rng.uniform(0.1, 0.9, 40))):
        t = t.round(3)
        noise = 0.02 * np.sqrt(np.diff(t, prepend=0)) * rng.normal(size=40)
        trend = 30 * (1 - 0.8 * np.exp(-0.2 * t))**1.5
        x = (trend * np.exp(noise.cumsum())).round(3)
        results = [{"Config": {"Model": name, **config}, **fit(f, start, t, x)}
                   for name, f, start, config in fits]
        out.append({"Times": list(t), "Values": list(x), "Fits": results})
    with open("reference.json", "w") as file:
        print(json.dumps(out), file=file)


if __name__ == "__main__":
    main()
