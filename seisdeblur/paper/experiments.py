"""The paper's experiments, the methods that it is compared with, and the tables of results.

`jobs.reproduce` and `jobs.comparison` measure them.
"""

from dataclasses import dataclass
from typing import Any

N_DRAWS = 8
"""The samples of the recursive model in its mean."""
TITLES = {
    "blurred": "Blurred",
    "interpolation": "Interpolation",
    "raisr": "RAISR",
    "srcnn": "SRCNN",
    "recursive": "Recursive sample",
    "recursive-mean": f"Mean of {N_DRAWS} samples",
    "paper": "Paper's network",
    "wedge": "wedge",
}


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
    trained = ["Paper's network, trained here", "wedge"]
    errors: list[list[Any]] = [["Mean RMSE", "Blurred", "Printed in the paper", *trained]]
    spectra: list[list[Any]] = [["Mean FFTI", "Blurred", *trained]]
    for name, row in results["experiments"].items():
        before, *after = _means(row, "rmse")
        errors.append([name, before, row["printed_rmse"], *after])
        spectra.append([name, *_means(row, "ffti")])
    retraining = [["Retraining", "Mean RMSE", "Worst tenth"]]
    for name, row in results["retraining"].items():
        retraining.append([name, row["rmse_after"]["mean"], row["rmse_of_worst"]])
    return "\n".join(table(*rows) for rows in (errors, spectra, retraining))


def _means(row: dict[str, Any], score: str) -> list[float]:
    after = [row[model][f"{score}_after"]["mean"] for model in ("paper", "wedge")]
    return [row["paper"][f"{score}_before"]["mean"], *after]


@dataclass(frozen=True)
class Score:
    """Means over the images. Times are those of the processor, and None where none was taken."""

    rmse: float
    ffti: float
    ms_per_image: float | None
    training_seconds: float | None


def comparison_table(scores: dict[str, Score]) -> str:
    def time(value: float | None, decimals: int) -> str:
        return "" if value is None else f"{value:.{decimals}f}"

    return table(
        ["Method", "Mean RMSE", "Mean FFTI", "CPU ms an image", "CPU s to train"],
        *(
            [TITLES[name], s.rmse, s.ffti, time(s.ms_per_image, 2), time(s.training_seconds, 0)]
            for name, s in scores.items()
        ),
    )
