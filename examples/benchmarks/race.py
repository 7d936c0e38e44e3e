"""Races ptcfem against FreeFEM, FEniCS and deal.II to the same true error. Start it with ./race."""
import argparse
import subprocess
import sys
from pathlib import Path
from typing import Callable, NamedTuple, Optional

import contestants
import report
from contestants import Case, Run
from judge import Rejected
from ladder import Finish, Ladder
from report import LIMIT_SECONDS, Entry, Row

# about 1 % and 0.1 % of the norm of sqrt(eps) grad u
ERRORS = {Case("sine-gordon", 1): [1.7e-3], Case("sine-gordon", 1e-3): [1.5e-3, 1.5e-4],
          Case("sine-gordon", 1e-5): [4.8e-4, 4.8e-5], Case("sine-gordon", 1e-7): [1.5e-4, 1.5e-5],
          Case("sine-gordon", 1e-9): [4.8e-5, 4.8e-6], Case("ginzburg-landau", 1e-3): [3.4e-3, 3.4e-4],
          Case("ginzburg-landau", 1e-7): [3.5e-4, 3.5e-5], Case("ring", 1e-4): [1.7e-3], Case("ring", 1e-6): [5.4e-4]}
ROWS = dict(enumerate(((case, error) for case, errors in ERRORS.items() for error in errors), 1))
QUICK_ROWS = [1, 2, 4, 6, 8, 10, 12]


class Finisher(NamedTuple):
    entry: Entry
    time_again: Callable[[], float]


def fastest(ladders: list[Ladder], error: float) -> Optional[Finisher]:
    best: Optional[tuple[Ladder, Finish]] = None
    for ladder in ladders:
        seconds_to_beat = best[1].seconds if best else LIMIT_SECONDS
        finish = ladder.climb(error, seconds_to_beat)
        if finish and finish.seconds < seconds_to_beat:
            best = ladder, finish
    if best is None:
        return None
    winner, mark = best
    return Finisher(Entry(winner.contestant.name, mark.nodes, [mark.seconds]), lambda: winner.time_again(mark))


def by_tolerance(build: Path, case: Case, error: float) -> Optional[Finisher]:
    """ptcfem, asked only for the error. It has finished if it says so and the judge agrees."""
    try:
        run, status = contestants.run_ptcfem(build, case, True, tolerance=error)
    except (subprocess.SubprocessError, Rejected) as cause:
        print(f"  ptcfem failed at tolerance {error}: {cause}", file=sys.stderr)
        return None
    print(f"  ptcfem at tolerance {error}: {status}, {run.nodes} nodes, true error {run.error:.2e}", file=sys.stderr)
    if status != "converged" or run.error > error:
        return None
    return Finisher(Entry("ptcfem", run.nodes, [run.seconds]),
                    lambda: contestants.run_ptcfem(build, case, False, tolerance=error)[0].seconds)


class Race:
    """Rewrites its files after every row, so that a race that is cut short leaves what it has measured."""

    def __init__(self, build: Path, out: Path, rounds: int, peers: bool) -> None:
        self.build, self.out, self.rounds = build, out, rounds
        # The usual winners go first, so that the others can be dropped early.
        linear = [*map(contestants.freefem, (4, 8, 2, 1)), contestants.dealii(build, 1), contestants.fenics()]
        self.classes = [linear if peers else [], [contestants.dealii(build, 2)] if peers else [],
                        [contestants.ptcfem(build, cut) for cut in (False, True)]]
        self.ladders: dict[Case, list[list[Ladder]]] = {}
        self.runs: dict[Case, dict[str, list[Run]]] = {}
        self.rows: list[Row] = []
        out.mkdir(parents=True, exist_ok=True)
        (out / "race.tsv").write_text("program\tproblem\teps\tnodes\tseconds\terror\n")

    def log(self, name: str, case: Case, run: Run) -> None:
        self.runs[case].setdefault(name, []).append(run)
        print(f"  {name:16}{run.nodes:9} nodes {run.seconds:9.4f} s   error {run.error:.2e}", file=sys.stderr)
        with open(self.out / "race.tsv", "a") as file:
            print(name, *case, *run, sep="\t", file=file)

    def add_row(self, case: Case, error: float) -> None:
        print(f"{case.problem}, eps = {case.eps:g}, error {error:g}", file=sys.stderr)
        if case not in self.ladders:
            self.runs[case] = {}
            self.ladders[case] = [[Ladder(one, case, self.log) for one in group] for group in self.classes]
        finishers = [*(fastest(group, error) for group in self.ladders[case]), by_tolerance(self.build, case, error)]
        for _ in range(self.rounds - 1):
            for finisher in finishers:
                if finisher:
                    finisher.entry.seconds.append(finisher.time_again())
        self.rows.append(Row(case, error, *(finisher.entry if finisher else None for finisher in finishers)))
        (self.out / "race.md").write_text(report.table(self.rows), encoding="utf-8")
        report.plot(self.out / "race.svg", self.rows, self.runs)


def main() -> None:
    listing = "\n".join(f"  {number:2}  {case.problem:16}{case.eps:<8g}{error:g}" for number, (case, error) in ROWS.items())
    parser = argparse.ArgumentParser("race", description=__doc__, epilog=f"rows (problem, eps, error):\n{listing}",
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--out", type=Path, required=True, help="the folder for race.md, race.svg and race.tsv (output/)")
    parser.add_argument("--rows", type=int, nargs="+", choices=ROWS, default=list(ROWS), metavar="ROW", help="only these")
    parser.add_argument("--quick", dest="rows", action="store_const", const=QUICK_ROWS, help=f"only rows {QUICK_ROWS}")
    parser.add_argument("--rounds", type=int, default=3, help="how often each finisher is timed (3)")
    parser.add_argument("--no-peers", action="store_true", help="run ptcfem alone")
    options = parser.parse_args()
    race = Race(options.build, options.out, options.rounds, not options.no_peers)
    for number in sorted(set(options.rows)):
        race.add_row(*ROWS[number])
    print(report.table(race.rows))
    print(f"Wrote race.md, race.svg and race.tsv in {options.out}", file=sys.stderr)


if __name__ == "__main__":
    main()
