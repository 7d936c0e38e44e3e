"""The table and the plot of the race."""
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple, Optional

import matplotlib.figure

from contestants import Case, Run

LIMIT_SECONDS = 30.0  # a contestant that needs longer has not reached the row


class Entry(NamedTuple):
    name: str
    nodes: float
    seconds: list[float]  # one time a round


class Row(NamedTuple):
    case: Case
    error: float
    linear: Optional[Entry]  # the fastest P1 or Q1 peer
    quadratic: Optional[Entry]
    sized: Optional[Entry]  # ptcfem, told the size as the peers are
    checked: Optional[Entry]  # ptcfem, told only the error; None unless it converged with that true error


def ratio(theirs: Optional[Entry], ours: Optional[Entry]) -> Optional[float]:
    return median(a / b for a, b in zip(theirs.seconds, ours.seconds)) if theirs and ours else None


def time_cell(entry: Optional[Entry]) -> str:
    return f"{median(entry.seconds):.3g} ({entry.nodes:,.0f})" if entry else "–"


def ratio_cell(theirs: Optional[Entry], ours: Optional[Entry]) -> str:
    value = ratio(theirs, ours)
    return "–" if value is None else f"{value:.1f}"


def summary(title: str, pairs: list[tuple[Optional[Entry], Optional[Entry]]]) -> str:
    ratios = [value for pair in pairs if (value := ratio(*pair)) is not None]
    missed = sum(1 for theirs, ours in pairs if theirs and not ours)
    figures = f"{geometric_mean(ratios):.1f} | {min(ratios):.1f}" if ratios else "– | –"
    return f"| {title} | {len(ratios)} | {figures} | {missed} |"


def table(rows: list[Row]) -> str:
    lines = ["Seconds (and nodes) to a true error on one core, and the peer's time over ptcfem's as the median of the rounds.",
             f"A dash: the program failed, or its runs show that it needs more than {LIMIT_SECONDS:.0f} s.", "",
             "| problem | ε | error | fastest P1 or Q1 peer | its time | deal.II Q2 | ptcfem, size given "
             "| ptcfem, error given | P1/Q1 ÷ size given | P1/Q1 ÷ error given | Q2 ÷ size given |",
             "|" + " --- |" * 11]
    for row in rows:
        cells = [row.case.problem, f"{row.case.eps:.0e}", f"{row.error:.1e}", row.linear.name if row.linear else "–",
                 *map(time_cell, (row.linear, row.quadratic, row.sized, row.checked)), ratio_cell(row.linear, row.sized),
                 ratio_cell(row.linear, row.checked), ratio_cell(row.quadratic, row.sized)]
        lines.append("| " + " | ".join(cells) + " |")
    lines += ["", "| ratio | rows | geometric mean | smallest | rows that only the peer reached |", "|" + " --- |" * 5,
              summary("P1/Q1 ÷ size given", [(row.linear, row.sized) for row in rows]),
              summary("P1/Q1 ÷ error given", [(row.linear, row.checked) for row in rows]),
              summary("Q2 ÷ size given, ε ≤ 1e-5", [(row.quadratic, row.sized) for row in rows if row.case.eps <= 1e-5]),
              summary("Q2 ÷ size given, ε > 1e-5", [(row.quadratic, row.sized) for row in rows if row.case.eps > 1e-5])]
    return "\n".join(lines) + "\n"


def plot(path: Path, rows: list[Row], runs: dict[Case, dict[str, list[Run]]]) -> None:
    """One panel a case, with a dotted line at the error of each row."""
    colours = {"ptcfem": "#000000", "FreeFEM": "#0072b2", "FEniCS": "#e69f00", "deal.II Q1": "#009e73", "deal.II Q2": "#d55e00"}
    columns = min(len(runs), 3)
    lines = -(-len(runs) // columns)
    figure = matplotlib.figure.Figure(figsize=(4 * columns + 1.4, 3.2 * lines), layout="constrained")
    legend = {}
    for panel, (case, ladders) in enumerate(runs.items(), 1):
        axes = figure.add_subplot(lines, columns, panel, title=f"{case.problem}, ε = {case.eps:.0e}",
                                  xlabel="seconds", ylabel="true error")
        for name, ladder in ladders.items():
            family = name.split(" split")[0].removesuffix(", cut")
            legend[family], = axes.loglog([run.seconds for run in ladder], [run.error for run in ladder], ".-",
                                          color=colours[family], linewidth=2 if family == "ptcfem" else 1)
        axes.tick_params(which="minor", labelbottom=False, labelleft=False)
        for row in rows:
            if row.case == case:
                axes.axhline(row.error, color="grey", linestyle=":", linewidth=1)
    figure.legend(legend.values(), legend.keys(), loc="center right", frameon=False)
    figure.get_layout_engine().set(rect=(0, 0, 1 - 1.4 / figure.get_figwidth(), 1))
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})
