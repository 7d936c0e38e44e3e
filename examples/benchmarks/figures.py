"""figures.py PROGRAM [FIRST COUNT]: whether each figure that ptcfem-solve gives with --digits is within its stated error.

The problems are made from seeded closed forms on the unit interval or square, with one or two fields. It needs SymPy.
"""
import json
import random
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy

X, Y = sympy.symbols("x y", real=True)
SECONDS = 60


def shape(draw: random.Random, t: Any) -> Any:
    width, place = float(f"{10 ** draw.uniform(-2.3, -0.5):.3g}"), round(draw.uniform(0.2, 0.8), 2)
    return draw.choice([sympy.exp(-t / width), sympy.tanh((t - place) / width), 1 / (1 + ((t - place) / width) ** 2),
                        sympy.sin(round(draw.uniform(1, 25), 1) * t), sympy.sqrt(t + width**2), sympy.log(t + width),
                        sympy.exp(round(draw.uniform(-20, 1), 1) * t)])


def text(formula: Any) -> str:
    return str(formula).replace("**", "^").replace(" ", "")


def integral(formula: Any, variables: list[Any]) -> float:
    """By Gauss rules on 300 cells, and geometric ones towards 0."""
    breaks = np.r_[0, np.geomspace(1e-7, 1 / 300, 20)[:-1], np.arange(1, 301) / 300]
    nodes, weights = np.polynomial.legendre.leggauss(10)
    half = np.diff(breaks)[:, None] / 2
    points, weights = (breaks[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()
    values = sympy.lambdify(variables, formula)(*[points, points[:, None]][:len(variables)])
    values = np.broadcast_to(values, [len(points)] * len(variables))
    return float(weights @ values if len(variables) == 1 else weights @ values @ weights)


def make(seed: int) -> tuple[list[str], Iterator[tuple[list[Any], float]]]:
    """The flags, and the path of each figure with its true value."""
    draw = random.Random(seed)
    axes = [X, Y][:1 + (seed % 3 == 0)]
    fields = sympy.symbols("a b", real=True)[:draw.choice([1, 1, 2])]
    truth = {field: shape(draw, X) * (1 + (len(axes) - 1) * sympy.sin(2 * Y + 1) / 2) + draw.choice([0, 0, 1]) for field in fields}
    probes = [[round(draw.choice([draw.random(), draw.random() / 50, 1]), 4) for _ in axes] for _ in range(3)]
    flags = ["--interval=0,1" if len(axes) == 1 else "--rectangle=0,0,1,1", f"--digits={draw.randint(2, 14 - 3 * len(axes))}",
             "--flux-through=left", *(f"--probe={','.join(map(str, probe))}" for probe in probes)]
    fluxes = {}
    for field, other in zip(fields, fields[::-1]):
        eps = float(f"{10 ** draw.uniform(-4, 1):.3g}") * draw.choice([1, 1, 1 + X**2, 1 + field**2 / 4])
        sink = draw.choice([0 * field, field, field**3 + field, sympy.sinh(field)]) + draw.choice([0, 0.5]) * (field - other)
        speed = draw.choice([0, 0, 0, 1])
        flux = fluxes[field] = [(eps * truth[field].diff(axis)).subs(truth) for axis in axes]
        source = (sink.subs(truth) + speed * truth[field].diff(X) - sum(part.diff(axis) for part, axis in zip(flux, axes)))
        flags += [f"--field={field}", f"--eps={text(eps)}", f"--f={text(source)}-({text(sink)})" + speed * f"-{field}_x",
                  f"--dirichlet={text(truth[field])}"]
        if draw.choice([False, True]):
            flags.append(f"--neumann=right={text(flux[0])}")

    def figures() -> Iterator[tuple[list[Any], float]]:
        for field, u in truth.items():
            yield [str(field), "integral"], integral(u, axes)
            yield [str(field), "fluxes", "left"], -integral(fluxes[field][0].subs(X, 0), [Y])
            for i, probe in enumerate(probes):
                yield [str(field), "probes", i], float(u.subs(dict(zip(axes, probe))))
    return flags, figures()


def at(node: Any, path: list[Any]) -> float:
    return at(node[path[0]], path[1:]) if path else float(node)


def main(program: str, first: int = 0, count: int = 300) -> int:
    converged = figure_count = wrong = 0
    for seed in range(first, first + count):
        flags, figures = make(seed)
        try:
            answer = json.loads(subprocess.run([program, *flags, "--json"], capture_output=True, timeout=SECONDS).stdout)
        except subprocess.TimeoutExpired:
            answer = {"status": f"stopped after {SECONDS} s"}
        if answer["status"] != "converged":
            print(f"seed {seed}: {answer['status']}", flush=True)
            continue
        converged += 1
        for path, right in figures:
            error, stated = abs(at(answer["fields"], path) - right), at(answer["errors"]["fields"], path)
            figure_count += 1
            if error > stated + 2e-15 * abs(right):  # the rounding of the true value
                wrong += 1
                print(f"seed {seed}: {path} is {right:.3g}, off by {error:.2g}, but says {stated:.2g}", flush=True)
    print(f"{converged} of {count} converged; {wrong} of their {figure_count} figures are off by more than they say")
    return 1 if wrong else 0


if __name__ == "__main__":
    if len(sys.argv) not in (2, 4):
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
