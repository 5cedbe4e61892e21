"""The table that sets the paper's network among other methods. `jobs.comparison` measures it."""

from dataclasses import dataclass

from seisdeblur.paper.experiments import table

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
