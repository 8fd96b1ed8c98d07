"""The workloads in NumPy and Numba.

Usage: python_peers.py numpy|numba WORKLOAD PATHS
WORKLOAD is rayleigh, gompertz, fan, or (NumPy only) rayleigh-exact.
"""
import sys
import time

import numba
import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
LEVELS = [0.025, 0.5, 0.975]


def exact_rayleigh(rng: np.random.Generator, x: Array) -> Array:
    scale, decay = 0.608 * np.expm1(-0.004) / -0.04, np.exp(-0.004)
    freedom = 2 * 136 / 0.608 + 1
    squared = x * x
    for _ in range(600):
        centre = squared * (decay / scale)
        squared = scale * rng.noncentral_chisquare(freedom, centre)
    final: Array = np.sqrt(squared)
    return final


def with_numpy(rng: np.random.Generator, work: str, n: int) -> Array:
    x: Array = np.full(n, 2.0 if work == "gompertz" else 57.9)
    z = np.empty(n)
    if work == "rayleigh-exact":
        return exact_rayleigh(rng, x)
    for step in range(1, 601):
        rng.standard_normal(out=z)
        if work == "gompertz":
            x *= 1 + (2 - np.log(x)) / 64 + z / 8
        else:
            x = 0.998 * x + 13.6 / x + 0.0608**0.5 * z
        if work == "fan" and step % 10 == 0:
            x.mean(), x.var(), np.quantile(x, LEVELS)
    return x


def advance(gompertz: bool, x: Array, steps: int) -> None:
    for first in range(0, len(x), 256):
        tile = x[first:first + 256]
        for _ in range(steps):
            for i in range(len(tile)):
                v, z = tile[i], np.random.standard_normal()
                if gompertz:
                    tile[i] = v * (1 + (2 - np.log(v)) / 64 + z / 8)
                else:
                    tile[i] = 0.998 * v + 13.6 / v + 0.0608**0.5 * z


compiled_advance = numba.njit(fastmath=True, error_model="numpy")(advance)


def with_numba(rng: np.random.Generator, work: str, n: int) -> Array:
    x: Array = np.full(n, 2.0 if work == "gompertz" else 57.9)
    for _ in range(60):
        compiled_advance(work == "gompertz", x, 10)
        if work == "fan":
            x.mean(), x.var(), np.quantile(x, LEVELS)
    return x


def main() -> None:
    run = {"numpy": with_numpy, "numba": with_numba}[sys.argv[1]]
    work, paths = sys.argv[2], int(sys.argv[3])
    generator = np.random.Generator(np.random.SFC64(1))
    run(generator, work, 8)  # compiling is not timed
    start = time.perf_counter()
    final = run(generator, work, paths)
    each = (time.perf_counter() - start) * 1e9 / paths / 600
    print(f"{each:.3f} {final.mean():.5f} {final.var():.5f}")


if __name__ == "__main__":
    main()
