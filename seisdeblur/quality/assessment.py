"""Everything that is said about one finished run of `apply`."""

from pathlib import Path
from typing import Any

import numpy as np

from seisdeblur import __version__
from seisdeblur.arrays import Floats, Integers
from seisdeblur.inference.deblur import Deblur
from seisdeblur.inference.memory import run_in_memory
from seisdeblur.inference.seismic import SeismicTie
from seisdeblur.io.piece import Piece
from seisdeblur.quality import summary
from seisdeblur.quality.report import render_report
from seisdeblur.quality.ties import Track, shared_samples, tie
from seisdeblur.quality.views import Result, Section
from seisdeblur.wells.well import Well

FORMAT_VERSION = 1


class Assessment:
    def __init__(
        self,
        operation: Deblur,
        result: Result,
        sums: dict[str, float],
        wells: list[Well],
        seismic: SeismicTie | None,
        warnings: list[str],
        command: str,
    ) -> None:
        self._operation, self._result = operation, result
        volume, piece, model = result.volume, result.piece, operation.model
        axis, unit, factor = (
            volume.axis.cropped(piece.samples),
            result.scaling.unit,
            operation.survey.factor,
        )
        cells = result.sample()
        self._sample = result.traces(cells)
        line, numbers, label, title = result.section(cells)
        traces = result.traces(piece.cells(line.rows, line.columns).ravel())
        std = self._std(line)
        self.section = Section(
            traces, None if std is None else std + 0 * traces.before, axis, numbers, label, title
        )
        ties = [self._tie(well) for well in wells]
        self._tracks = [track for _, track in ties]

        n_traces = int(np.count_nonzero(piece.grid(volume.grid).traces >= 0))
        compared = bool(sums.get("compared"))
        self.metrics: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "input": {
                "path": volume.name,
                "name": Path(volume.name).name,
                "traces": n_traces,
                "samples": axis.n_samples,
                "interval": axis.interval,
                "start": axis.start,
                "domain": axis.domain,
                "impedance": result.scaling.kind,
                "null_share": 1 - sums["live"] / (n_traces * axis.n_samples),
            },
            **summary.change_metrics(sums, unit, self._sample, axis, factor),
            "uncertainty": summary.uncertainty_metrics(sums, unit)
            if model.has_uncertainty
            else None,
            "truth": summary.truth_metrics(
                sums, unit, self._sample, self.section, model.has_uncertainty
            )
            if compared
            else None,
            "wells": [figures for figures, _ in ties],
            "seismic": self._misfits(seismic, cells) if seismic else None,
            "provenance": {
                "version": __version__,
                "model": model.name,
                "model_sha256": model.sha256,
                "strength": operation.options.strength,
                "precision": str(operation.predictor.dtype).removeprefix("torch."),
                "coarsening": factor,
                "command": command,
            },
        }
        self.late_warnings = summary.result_warnings(self.metrics)
        if summary.looks_sharp(sums, self._sample, operation.options.strength):
            self.late_warnings.append(
                "The input already looks sharp, so it was left almost as it was."
            )
        if result.truth and not compared:
            self.late_warnings.append(
                f"{result.truth.name} is null wherever the input has data, so nothing was compared."
            )
        self.metrics["warnings"] = [*warnings, *self.late_warnings]

    def report(self) -> str:
        return render_report(
            self.metrics, self.section, self._sample, self._tracks, self._operation.survey.factor
        )

    def _misfits(self, seismic: SeismicTie, cells: Integers) -> dict[str, Any]:
        result, sample = self._result, self._sample
        before, after = (
            result.scaling.encode(v, np.isnan(v)) for v in (sample.before, sample.after)
        )
        traces = result.piece.grid(result.volume.grid).traces.flat[cells]
        return seismic.figures(traces, result.piece.window, before, after)

    def _std(self, part: Piece) -> Floats | None:
        """Worked out again for this small part, because the volume of it may not have been kept."""
        if not self._operation.model.has_uncertainty:
            return None
        return run_in_memory(self._operation.along(part), 2, piece=part)[1]

    def _tie(self, well: Well) -> tuple[dict[str, Any], Track]:
        result, piece = self._result, self._result.piece
        shared = shared_samples(well, result.volume, result.scaling, piece)
        rows, columns, samples = (
            well.rows[shared],
            well.columns[shared],
            np.flatnonzero(shared) - piece.samples.start,
        )
        box = Piece(
            range(rows.min(), rows.max() + 1),
            range(columns.min(), columns.max() + 1),
            piece.samples,
        )
        band = None
        if (std := self._std(box)) is not None:
            band = np.full(len(shared), np.nan)
            band[shared] = std.reshape(box.shape)[
                rows - rows.min(), columns - columns.min(), samples
            ]
        relative = result.scaling.kind == "relative"
        return tie(
            well,
            result.volume,
            *result.along(well, shared),
            band,
            relative,
            self._operation.survey.factor,
        )
