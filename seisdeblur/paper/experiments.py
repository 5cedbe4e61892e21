"""The paper's experiments, and the tables of their results. `jobs.reproduce` runs them."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Experiment:
    changes: dict[str, Any]  # to the standard wedges
    network: str  # which training of the paper's network serves it
    printed: float | None  # the mean RMSE in the paper


EXPERIMENTS = {
    "standard": Experiment({}, "standard", 0.070),
    "polarity": Experiment({"levels": ((1.0, 0.0),)}, "mixed", 0.073),
    "contrast": Experiment({"levels": ((0.3, 0.7),)}, "mixed", 0.035),
    "cutoff": Experiment({"cutoffs_hz": (65.0, 30.0, 85.0, 100.0)}, "standard", 0.090),
    "shapes": Experiment({"triangles": 1.0}, "standard", 0.233),
    "shapes-resized": Experiment({"triangles": 1.0, "resized": 1.0}, "standard", None),
    "true-4-hz": Experiment({"cutoffs_hz": (4.0,)}, "true-4-hz", None),
}


def table(*rows: list[Any]) -> str:
    """Markdown, with the first row as its head."""
    cells = [[f"{c:.4f}" if isinstance(c, float) else c or "" for c in row] for row in rows]
    return "".join(
        f"| {' | '.join(row)} |\n" for row in [cells[0], ["---"] * len(cells[0]), *cells[1:]]
    )


def result_tables(results: dict[str, Any]) -> str:
    def means(row: dict[str, Any], score: str) -> list[float]:
        return [
            row["paper"][f"{score}_before"]["mean"],
            *(row[key][f"{score}_after"]["mean"] for key in ("paper", "wedge")),
        ]

    errors = [[name, *means(row, "rmse")] for name, row in results["experiments"].items()]
    for row in errors:
        row.insert(2, results["experiments"][row[0]]["printed_rmse"])
    trained = ["Paper's network, trained here", "wedge"]
    return "\n".join(
        [
            table(["Mean RMSE", "Blurred", "Printed in the paper", *trained], *errors),
            table(
                ["Mean FFTI", "Blurred", *trained],
                *([name, *means(row, "ffti")] for name, row in results["experiments"].items()),
            ),
            table(
                ["Retraining", "Mean RMSE", "Worst tenth"],
                *(
                    [name, row["rmse_after"]["mean"], row["rmse_of_worst"]]
                    for name, row in results["retraining"].items()
                ),
            ),
        ]
    )
