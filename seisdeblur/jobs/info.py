"""`info`: what a file holds, as seisdeblur reads it."""

from pathlib import Path
from typing import Any

import numpy as np

from seisdeblur.io import nulls
from seisdeblur.io.formats import open_volume, recognise
from seisdeblur.io.records import CHUNK_BYTES
from seisdeblur.io.volume import ReadOptions, Volume

_MOST_SAMPLES = 2**28
_DECIMALS = {"m": 2, "ft": 2, "arc seconds": 3, "degrees": 7}  # about a centimetre


def describe(path: Path, options: ReadOptions) -> dict[str, Any]:
    kind = recognise(path)
    if kind == "model":
        from seisdeblur.models.file import load_model  # only this needs torch

        model = load_model(path)
        weights = sum(weight.numel() for weight in model.network.parameters())
        return {
            "type": kind,
            "sha256": model.sha256,
            "weights": weights,
            "radius": model.network.radius,
        } | model.metadata
    if kind == "dataset":
        from seisdeblur.synthetic.store import Dataset

        with Dataset(path) as dataset:
            return {
                "type": kind,
                "format_version": dataset.format_version,
                "pairs": dataset.counts["train"],
                "validation_pairs": dataset.counts["validation"],
                "cubes": dataset.counts["train_cubes"],
                "validation_cubes": dataset.counts["validation_cubes"],
                "shape": dataset.shapes.get("train") or dataset.shapes.get("validation"),
                "sha256": dataset.sha256,
                "config": dataset.config.model_dump(mode="json"),
            }
    volume = open_volume(path, options)
    grid, axis, present = volume.grid, volume.axis, volume.grid.traces >= 0
    lines: dict[str, Any] = {}
    for name, numbers in (
        ("inline", grid.inlines[present.any(axis=1)]),
        ("crossline", grid.crosslines[present.any(axis=0)]),
    ):
        known = grid.numbered or grid.is_cube
        lines |= {
            f"{name}s": len(numbers) if known else None,
            f"{name}_range": [int(numbers.min()), int(numbers.max())] if known else None,
        }
    return {
        "type": kind,
        "kind": "3d" if grid.is_cube else "2d",
        **volume.storage(),
        **lines,
        "traces": int(present.sum()),
        "samples": axis.n_samples,
        "interval": round(1000 * axis.interval) if axis.interval else None,
        "start": axis.start,
        **_map(volume),
        **_statistics(volume, int(present.sum())),
        "warnings": volume.warnings,
    }


def _map(volume: Volume) -> dict[str, Any]:
    """The corners of a cube's grid, which may be holes, or the two ends of a line."""
    grid, placement = volume.grid, volume.placement
    if placement is None:
        return dict.fromkeys(("coordinate_unit", "bin_size", "corners"))
    bottom, right = (n - 1 for n in grid.traces.shape)
    cells = list(dict.fromkeys([(0, 0), (0, right), (bottom, right), (bottom, 0)]))
    numbers = grid.numbers_of_cells() if grid.line_numbers() else None
    corners = []
    for cell, point in zip(cells, placement.points_at(np.array(cells)), strict=True):
        inline, crossline = (int(part[cell]) for part in numbers) if numbers else (None, None)
        x, y = point.round(_DECIMALS[placement.unit]).tolist()
        corners.append({"inline": inline, "crossline": crossline, "x": x, "y": y})
    return {
        "coordinate_unit": placement.unit,
        "bin_size": [float(f"{size:.4g}") for size in placement.bin_size],
        "corners": corners,
    }


def _statistics(volume: Volume, n_traces: int) -> dict[str, Any]:
    """Of every trace, or of evenly spaced ones in a file of over 2^28 samples."""
    n_samples = volume.axis.n_samples
    traces = np.arange(0, n_traces, -(-n_traces * n_samples // _MOST_SAMPLES))
    extremes: dict[str, list[float]] = {"all": [], "positive": [], "signed": []}
    total, positive, negative, padded = 0.0, 0, 0, 0
    for chunk in np.array_split(
        traces, min(len(traces), -(-len(traces) * n_samples * 8 // CHUNK_BYTES))
    ):
        stored, dead = volume.read_stored(chunk)
        with np.errstate(over="ignore", invalid="ignore"):
            values = stored.astype(float)
            finite = values[np.isfinite(values)]
            total += finite.sum()
        flagged = nulls.flagged(values, volume.null) | dead[:, None]
        above, signed = values[~flagged & (values > 0)], values[~nulls.padding(values, flagged)]
        for name, part in (("all", finite), ("positive", above), ("signed", signed)):
            extremes[name] += [float(part.min()), float(part.max())] if part.size else []
        positive, negative = positive + above.size, negative + int(np.count_nonzero(signed < 0))
        padded += values.size - signed.size
    absolute, count = nulls.is_absolute(positive, negative), len(traces) * n_samples
    live = extremes["positive" if absolute else "signed"]
    return {
        "min": min(extremes["all"], default=None),
        "max": max(extremes["all"], default=None),
        "sum": float(total) if np.isfinite(total) else None,
        "live_min": min(live, default=None),
        "live_max": max(live, default=None),
        "null_share": 1 - positive / count if absolute else padded / count,
        "impedance": ("absolute" if absolute else "relative") if live else None,
        "traces_read": len(traces),
    }
