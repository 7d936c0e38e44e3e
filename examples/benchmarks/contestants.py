"""How each program of the race is run once, on one core. Start-up, compilation and file output are not timed."""
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Callable, NamedTuple

import judge
import spectral

PEERS = Path(__file__).resolve().parent / "peers"
TIMEOUT_SECONDS = 600
# Debian's FreeFEM does not look where its plugins are.
ENVIRONMENT = {"FF_LOADPATH": "/usr/lib/freefem++", **os.environ, "FF_INCLUDEPATH": str(PEERS),
               **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "DEAL_II_NUM_THREADS"), "1")}


class Case(NamedTuple):
    problem: str
    eps: float


class Run(NamedTuple):
    nodes: int
    seconds: float  # of the processor
    error: float  # NaN when the run was only timed


class Contestant(NamedTuple):
    peer: str
    name: str
    degree: int
    smallest: int  # the first size of its ladder
    run: Callable[[Case, int, bool], Run]  # at a size; judged, or only timed


def output_of(*command: object, check: bool = True, timeout: float = TIMEOUT_SECONDS) -> str:
    return subprocess.run([str(word) for word in command], env=ENVIRONMENT, capture_output=True, text=True, check=check,
                          timeout=timeout).stdout


def run_freefem(script: str, timeout: float = TIMEOUT_SECONDS, **options: object) -> list[str]:
    """The words of its last line."""
    flags = (word for name, value in options.items() for word in (f"-{name}", value))
    return output_of("FreeFem++-nw", "-v", 0, PEERS / script, *flags, timeout=timeout).splitlines()[-1].split()


def measured(case: Case, judged: bool, program: Callable[[str], list[Any]]) -> Run:
    """Runs a program that takes the path of its samples, which may be empty, and gives its nodes and seconds."""
    with tempfile.NamedTemporaryFile() as samples:
        nodes, seconds = program(samples.name if judged else "")
        return Run(int(nodes), float(seconds), judge.judge_file(*case, samples.name) if judged else float("nan"))


def freefem(degree: int, passes: int, split: int) -> Contestant:
    """See peers/freefem.edp for the arguments."""
    def run(case: Case, nodes: int, judged: bool) -> Run:
        return measured(case, judged, lambda path: run_freefem(
            "freefem.edp", problem=case.problem, eps=case.eps, nodes=nodes, degree=degree, passes=passes, split=split, out=path))
    name = f"P{degree}" + (f", MetricPk ×{passes}" if passes else "") + (f", split {split}" if split > 1 else "")
    return Contestant("FreeFEM", name, degree, 150 * (degree * split) ** 2, run)


def dealii(build: Path, degree: int) -> Contestant:
    def run(case: Case, nodes: int, judged: bool) -> Run:
        return measured(case, judged, lambda path: output_of(build / "peers" / "dealii", *case, nodes, degree, path).split())
    return Contestant("deal.II", f"Q{degree}", degree, 300, run)


def drive(build: Path, case: Case, **settings: object) -> dict[str, Any]:
    """The report of driver.cpp."""
    flags = (f"--{name}={value}" for name, value in settings.items())
    report: dict[str, Any] = json.loads(output_of(build / "bin" / "benchmark_driver", *case, *flags))
    return report


def drive_and_judge(build: Path, case: Case, judge_degree: int = spectral.DEGREE, /, **settings: object) -> dict[str, Any]:
    """The same, with the true `error`."""
    with tempfile.NamedTemporaryFile() as samples:
        return drive(build, case, **settings, samples=samples.name) | {"error": judge.judge_file(*case, samples.name, judge_degree)}
