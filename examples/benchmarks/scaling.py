"""How ptcfem's time and memory grow with size and threads, on sine-gordon. Start it with ./scaling."""
import argparse
import json
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any, Callable

import contestants
from contestants import Case

Report = dict[str, Any]


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True)


def header(title: str, *names: str) -> None:
    print(f"\n{title}\n")
    row(*names)
    row(*["---"] * len(names))


def microseconds_a_vertex(report: Report) -> float:
    return 1e6 * report["seconds"] / report["vertices"]


def median_ratio(above: list[Report], below: list[Report], figure: Callable[[Report], float]) -> float:
    return median(figure(a) / figure(b) for a, b in zip(above, below))


class Measurements:
    def __init__(self, build: Path, rounds: int, largest: int) -> None:
        self.build, self.rounds, self.largest = build, rounds, largest
        self.middle = min(largest, 10**6)

    def alternate(self, eps: float, *settings: dict[str, object]) -> list[list[Report]]:
        """The reports of each setting. The settings take turns, so that they see the same noise."""
        rounds = [[contestants.drive(self.build, Case("sine-gordon", eps), **one) for one in settings] for _ in range(self.rounds)]
        return [list(reports) for reports in zip(*rounds)]

    def size(self) -> None:
        header(f"The default method at 100,000 and {self.largest:,} vertices", "ε", "µs a vertex, small", "µs a vertex, large",
               "ratio", "peak bytes a vertex, large")
        for eps in (1, 1e-3, 1e-7):
            small, large = self.alternate(eps, {"vertices": 10**5}, {"vertices": self.largest})
            row(eps, *(median(map(microseconds_a_vertex, reports)) for reports in (small, large)),
                median_ratio(large, small, microseconds_a_vertex), round(large[0]["peak_bytes"] / large[0]["vertices"]))

    def threads(self) -> None:
        phases = ("assembly", "solve", "estimate", "adapt")
        header(f"The default method at {self.middle:,} vertices", "ε", "seconds, one thread", *phases,
               "in matrix-vector products", "speed-up on two threads")
        for eps in (1, 1e-3, 1e-7):
            one, two = self.alternate(eps, {"vertices": self.middle, "product": 1}, {"vertices": self.middle, "threads": 2})
            row(eps, *(median(report[name] for report in one) for name in ("seconds", *phases)),
                round(median(report["seconds"] / report["product_seconds"] for report in one)),
                median_ratio(one, two, lambda report: report["seconds"]))

    def isotropic(self) -> None:
        header(f"isotropic_method() at ε = 1e-3 and {self.middle:,} vertices", "seconds", "time a vertex over that at 100,000",
               "peak bytes a vertex", "FEniCS seconds", "FEniCS over ptcfem, a vertex")
        small, large = self.alternate(1e-3, *({"vertices": count, "method": "isotropic"} for count in (10**5, self.middle)))
        peer = contestants.fenics().run(Case("sine-gordon", 1e-3), self.middle, False)
        row(median(report["seconds"] for report in large), median_ratio(large, small, microseconds_a_vertex),
            round(large[0]["peak_bytes"] / large[0]["vertices"]), peer.seconds,
            1e6 * peer.seconds / peer.nodes / median(map(microseconds_a_vertex, large)))

    def formula(self) -> None:
        header(f"ptcfem-solve at {self.middle:,} vertices, start-up and report included", "ε", "seconds", "over the compiled lambda")
        for eps in (1e-3, 1e-7):
            pairs = [(self.time_command_line(eps), contestants.drive(self.build, Case("sine-gordon", eps), vertices=self.middle))
                     for _ in range(self.rounds)]
            row(eps, median(seconds for seconds, _ in pairs), median(seconds / report["seconds"] for seconds, report in pairs))

    def time_command_line(self, eps: float) -> float:
        began = time.perf_counter()
        output = contestants.output_of(self.build / "bin" / "ptcfem-solve", "--rectangle=0,0,1,1", f"--eps={eps}",
                                       "--f=1 - u - sin(u)", "--initial=0.5", "--rtol=0", f"--max-vertices={self.middle}",
                                       "--json", check=False)
        if json.loads(output)["status"] != "vertex_limit":
            sys.exit(f"ptcfem-solve did not reach the vertex limit: {output}")
        return time.perf_counter() - began


def main() -> None:
    tables = ["size", "threads", "isotropic", "formula"]
    parser = argparse.ArgumentParser("scaling", description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--tables", nargs="+", choices=tables, default=tables, help="only these")
    parser.add_argument("--rounds", type=int, default=3, help="how often each run is timed (3)")
    parser.add_argument("--largest", type=float, default=1e7, help="the most vertices (1e7)")
    options = parser.parse_args()
    measurements = Measurements(options.build, options.rounds, int(options.largest))
    for table in options.tables:
        getattr(measurements, table)()


if __name__ == "__main__":
    main()
