"""rough_figures.py PROGRAM [FIRST COUNT]: whether a probe is within its stated error where the data are not smooth.

Each seeded problem has a closed form, and a singularity, a jump or a kink at a place that no mesh knows.
"""
import json
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Callable
from math import acos, copysign, log, pi, sqrt

SECONDS = 20

Case = tuple[str, float]  # the flags, and the true value at their probe


def between_zeros(source: str, primitive: Callable[[float], float]) -> Case:
    """−u″ = source with u = 0 at both ends, from a function whose second derivative is the source."""
    return f"interval=0,1 f={source} probe=0.5", (primitive(0) + primitive(1)) / 2 - primitive(0.5)


def unbounded_source(draw: random.Random, a: float) -> Case:
    power, is_odd = round(draw.uniform(0.1, 0.8), 3), draw.random() < 0.3
    return between_zeros(is_odd * f"sign(x-{a})*" + f"abs(x-{a})^(-{power})", lambda x: copysign(
        abs(x - a) ** (2 - power), x - a if is_odd else 1) / ((2 - power) * (1 - power)))


def kinked_source(draw: random.Random, a: float) -> Case:
    power = draw.choice([0.5, 1.0])
    return between_zeros(f"max(x-{a},0)^{power}", lambda x: max(x - a, 0) ** (power + 2) / ((power + 1) * (power + 2)))


def kinked_diffusion(draw: random.Random, a: float) -> Case:
    slope = round(draw.uniform(1, 20), 1)
    half, whole = (min(x, a) + log(1 + slope * max(x - a, 0)) / slope for x in (0.5, 1.0))
    return f"interval=0,1 eps=1+{slope}*max(x-{a},0) f=0 dirichlet=x probe=0.5", half / whole


def dead_core(_: random.Random, a: float) -> Case:
    return f"interval=0,1 f=-12/{a}^2*sqrt(u) dirichlet=left=1 lower-bound=0 probe={a}/2", 1 / 16


def step_in_a_flux(_: random.Random, a: float) -> Case:
    return f"disk=0,0,1 f=0 neumann=(x>{a}?1:0)-u probe=0,0", acos(a) / pi


def kinked_dirichlet_data(_: random.Random, a: float) -> Case:
    return f"disk=0,0,1 f=0 dirichlet=max(x-{a},0) probe=0,0", (sqrt(1 - a * a) - a * acos(a)) / pi


FAMILIES = [unbounded_source, kinked_source, kinked_diffusion, dead_core, step_in_a_flux, kinked_dirichlet_data]


def main(program: str, first: int = 0, count: int = 300) -> int:
    tally: Counter[tuple[str, str]] = Counter()
    for seed in range(first, first + count):
        draw, family = random.Random(seed), FAMILIES[seed % len(FAMILIES)]
        flags, right = family(draw, round(draw.uniform(0.1, 0.9), 4))
        digits = draw.randint(2, 6 if "disk" in flags or family is unbounded_source else 9)
        command = [program, *(f"--{flag}" for flag in flags.split()), f"--digits={digits}", "--json"]
        try:
            answer = json.loads(subprocess.run(command, capture_output=True, timeout=SECONDS).stdout)
        except subprocess.TimeoutExpired:
            answer = {"status": "stopped"}
        tally[family.__name__, "runs"] += 1
        if answer["status"] != "converged":
            continue
        tally[family.__name__, "converged"] += 1
        error, stated = abs(answer["probes"][0] - right), answer["errors"]["probes"][0]
        if error > stated + 2e-15 * abs(right):  # the rounding of the true value
            tally[family.__name__, "off"] += 1
            print(f"seed {seed}: off by {error:.2g}, or {error / abs(right):.1g} of it at {digits} digits, but says {stated:.2g}")
    print("| family | runs | converged | off by more than they say |\n| --- | --- | --- | --- |")
    for family in FAMILIES:
        counts = (str(tally[family.__name__, column]) for column in ("runs", "converged", "off"))
        print(f"| {family.__name__.replace('_', ' ')} | {' | '.join(counts)} |")
    return 1 if any(column == "off" for _, column in tally) else 0


if __name__ == "__main__":
    if len(sys.argv) not in (2, 4):
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
