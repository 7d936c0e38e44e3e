"""How each program of the race is run once, on one core. Start-up, compilation and file output are not timed."""
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable, NamedTuple

import judge

PEERS = Path(__file__).resolve().parent / "peers"
TIMEOUT_SECONDS = 120


class Case(NamedTuple):
    problem: str
    eps: float


class Run(NamedTuple):
    nodes: int
    seconds: float
    error: float  # NaN when the run was only timed


class Contestant(NamedTuple):
    name: str
    degree: int
    smallest: int  # the first size of its ladder
    run: Callable[[Case, int, bool], Run]  # at a size; judged, or only timed


def output_of(*command: object, check: bool = True) -> str:
    one_core = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "DEAL_II_NUM_THREADS": "1"}
    return subprocess.run([str(word) for word in command], env=one_core, capture_output=True, text=True, check=check,
                          timeout=TIMEOUT_SECONDS).stdout


def peer(case: Case, judged: bool, *command: object) -> Run:
    """Runs a command that takes its output file last and prints `vertices seconds`."""
    with tempfile.NamedTemporaryFile(suffix=".txt") as out:
        nodes, seconds = output_of(*command, out.name).split()[-2:]
        return Run(int(nodes), float(seconds), judge.judge_file(*case, out.name) if judged else float("nan"))


def freefem(split: int) -> Contestant:
    def run(case: Case, nodes: int, judged: bool) -> Run:
        return peer(case, judged, "FreeFem++-nw", "-v", 0, PEERS / "freefem.edp", "-problem", case.problem,
                    "-eps", case.eps, "-vertices", nodes, "-split", split, "-out")
    return Contestant(f"FreeFEM split {split}", 1, max(1000, 100 * split**2), run)


def fenics() -> Contestant:
    return Contestant("FEniCS", 1, 1000,
                      lambda case, nodes, judged: peer(case, judged, sys.executable, PEERS / "fenics.py", *case, nodes))


def dealii(build: Path, degree: int) -> Contestant:
    """Its meshes have hanging nodes, so it evaluates the judge's formula itself."""
    def run(case: Case, nodes: int, _: bool) -> Run:
        words = output_of(build / "peers" / "dealii", *case, nodes, degree, judge.reference_energy(*case)).split()
        return Run(int(words[0]), float(words[1]), float(words[2]))
    return Contestant(f"deal.II Q{degree}", degree, 1000, run)


def drive(build: Path, case: Case, **settings: object) -> dict[str, Any]:
    """The report of driver.cpp."""
    flags = (f"--{name}={value}" for name, value in settings.items())
    report: dict[str, Any] = json.loads(output_of(build / "bin" / "benchmark_driver", *case, *flags))
    return report


def run_ptcfem(build: Path, case: Case, judged: bool, **settings: object) -> tuple[Run, str]:
    """A run and its status."""
    with tempfile.TemporaryDirectory() as folder:
        out = f"{folder}/u.vtu"
        report = drive(build, case, **settings, **({"out": out} if judged else {}))
        error = judge.judge_file(*case, out) if judged else float("nan")
    return Run(report["vertices"], report["seconds"], error), report["status"]


def ptcfem(build: Path, cut: bool) -> Contestant:
    """A limit of about 10,000 vertices or less is remeshed in full, which takes longer than a larger one that ends with
    a uniform cut. So the two have a ladder each, as FreeFEM's splits have."""
    return Contestant("ptcfem, cut" if cut else "ptcfem", 1, 11_000 if cut else 1000,
                      lambda case, nodes, judged: run_ptcfem(build, case, judged, vertices=nodes)[0])
