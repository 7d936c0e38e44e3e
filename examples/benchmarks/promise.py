"""The paper's two problems at the best degree, upright and turned, against spectral elements. Start it with ./promise."""
import itertools
import sys
from pathlib import Path

import contestants
import judge
from contestants import Case
from report import header, line, power

LARGEST_EPS = {"sine-gordon": 1, "ginzburg-landau": 0.1}  # at 1 the second has only the solution 0
JUDGE_DEGREE = 20  # exact enough for 1e-9


def main(build: Path) -> int:
    print(header("problem", "ε", "angle", "tolerance", "status", "unknowns", "seconds", "error ÷ tolerance", "estimate ÷ error"))
    missed = 0
    for name, largest in LARGEST_EPS.items():
        for eps, angle, tolerance in itertools.product((largest, 1e-3, 1e-5, 1e-7, 1e-9), (0, 0.6), (1e-3, 1e-6, 1e-9)):
            if tolerance < 1e-6 and eps < 1e-5:
                continue
            run = contestants.drive_and_judge(build, Case(name, eps), JUDGE_DEGREE, degree="best", relative=tolerance, angle=angle)
            sharpness = run["estimate_of_error"] / (run["error"] * judge.truth(name, eps, JUDGE_DEGREE).norm)
            print(line(name, power(eps), angle, power(tolerance), run["status"], f"{run['unknowns']:,}", run["processor_seconds"],
                       run["error"] / tolerance, sharpness), flush=True)
            missed += run["status"] != "converged" or run["error"] > tolerance
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
