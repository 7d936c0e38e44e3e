"""How ptcfem's time and memory grow with size, threads and fields. Start it with ./scaling."""
import argparse
from collections.abc import Mapping
from pathlib import Path
from statistics import median
from typing import Any

import contestants
from contestants import Case
from report import header, line, power

Report = dict[str, Any]
Settings = Mapping[str, object]
USUAL = Case("sine-gordon", 1e-3)


def row(*cells: object) -> None:
    print(line(*cells), flush=True)


def begin(title: str, *names: str) -> None:
    print(f"\n{title}\n\n{header(*names)}")


def microseconds_each(report: Report) -> float:
    return 1e6 * report["processor_seconds"] / report["unknowns"]


def bytes_each(report: Report) -> int:
    return round(report["peak_bytes"] / report["unknowns"])


class Measurements:
    def __init__(self, build: Path, rounds: int) -> None:
        self.build, self.rounds = build, rounds

    def alternate(self, case: Case, *settings: Settings) -> list[Report]:
        """A report for each setting, with its median times. The settings take turns, so that they see the same noise."""
        rounds = [[contestants.drive(self.build, case, **one) for one in settings] for _ in range(self.rounds)]
        return [reports[0] | {time: median(report[time] for report in reports) for time in ("seconds", "processor_seconds")}
                for reports in zip(*rounds)]

    def size(self) -> None:
        begin("sine-gordon at ε = 1e-3, with about 100,000 and 1,000,000 unknowns", "degree", "tolerance", "status", "unknowns", "seconds",
              "µs for each", "bytes for each")
        for degree, tolerance in ((4, 2e-7), (4, 1.8e-9), (1, 4e-3), (1, 1.3e-3)):
            run, = self.alternate(USUAL, {"degree": degree, "relative": tolerance})
            row(degree, f"{tolerance:g}", run["status"], f"{run['unknowns']:,}", run["processor_seconds"], microseconds_each(run), bytes_each(run))

    def threads(self) -> None:
        begin("Two threads, at the best degree and a tolerance of 1e-8", "problem", "ε", "status", "unknowns", "seconds, one thread", "speed-up")
        for case in (USUAL, Case("sine-gordon", 1e-7), Case("ring", 1e-4)):
            one, two = self.alternate(case, *({"degree": "best", "relative": 1e-8, "threads": n} for n in (1, 2)))
            row(case.problem, power(case.eps), one["status"], f"{one['unknowns']:,}", one["seconds"], one["seconds"] / two["seconds"])

    def ring(self) -> None:
        begin("The ring at ε = 1e-6, at the best degree and a tolerance of 1e-2", "starting radius", "status", "unknowns", "error ÷ tolerance", "seconds")
        for radius in (0.3, 0.5, 0.7):
            run = contestants.drive_and_judge(self.build, Case("ring", 1e-6), degree="best", relative=1e-2, radius=radius)
            row(radius, run["status"], f"{run['unknowns']:,}", run["error"] / 1e-2, run["processor_seconds"])

    def fields(self) -> None:
        begin("sine-gordon at ε = 1e-3 and degree 4", "stated as", "tolerance", "status", "unknowns of a field", "seconds", "MB")
        names = {0: "`Problem`", 1: "`System`, 1 field", 2: "`System`, 2 fields", 8: "`System`, 8 fields"}
        for tolerance, counts in ((1e-4, (0, 1, 2, 8)), (1e-6, (0, 1, 2))):  # the second needs some ten times the unknowns
            runs = self.alternate(USUAL, *({"degree": 4, "relative": tolerance, "fields": count} for count in counts))
            for count, run in zip(counts, runs):
                row(names[count], power(tolerance), run["status"], f"{run['unknowns']:,}", run["processor_seconds"], round(run["peak_bytes"] / 1e6))

    def solvers(self) -> None:
        begin("A System of two fields at ε = 1e-3, degree 4 and a tolerance of 1e-5", "solver", "unknowns of a field", "seconds", "MB")
        names = {"": "multifrontal, built in", "sparse-lu": "`Eigen::SparseLU`", "umfpack": "`Eigen::UmfPackLU`"}
        runs = self.alternate(USUAL, *({"degree": 4, "relative": 1e-5, "fields": 2, "solver": solver} for solver in names))
        for name, run in zip(names.values(), runs):
            row(name, f"{run['unknowns']:,}", run["processor_seconds"], round(run["peak_bytes"] / 1e6))


def main() -> None:
    tables = ["size", "threads", "ring", "fields", "solvers"]
    parser = argparse.ArgumentParser("scaling", description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--tables", nargs="+", choices=tables, default=tables, help="only these")
    parser.add_argument("--rounds", type=int, default=3, help="how often each run is timed (3)")
    options = parser.parse_args()
    measurements = Measurements(options.build, options.rounds)
    for table in options.tables:
        getattr(measurements, table)()


if __name__ == "__main__":
    main()
