"""What an inversion is made of, and what it would have given at a well without that well."""

from dataclasses import dataclass

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.inversion.background import Background, FromWells, bridged
from seisdeblur.inversion.calibration import AtWells, Calibration, from_seismic
from seisdeblur.inversion.operation import Inverter, Method
from seisdeblur.inversion.timing import clear_delay, moved_up
from seisdeblur.io.masked import Masked
from seisdeblur.io.piece import Piece
from seisdeblur.wells.crossing import Crossing
from seisdeblur.wells.guides import Guides

_UNLOGGED_MS = 100  # beyond every log, after which the level of impedance is a guess


@dataclass(frozen=True)
class LeftOut:
    """Along a well, from other wells alone.

    Attributes:
        background, result: (n_samples,) of impedance; NaN where the well meets no data.
        misfit: of the well's synthetic, with their wavelet.
    """

    background: Floats
    result: Floats
    misfit: float | None


@dataclass(frozen=True)
class Ingredients:
    """Attributes:
    wells: all that meet the volume, in the table's order.
    used: (n_wells,), which of them built the wavelet, and the background unless that was given.
    moved: the ms by which the used wells were moved up.
    at_wells: what calibrates on the used wells, if there are any.
    """

    background: Background
    calibration: Calibration
    wells: list[Crossing]
    used: Mask
    moved: float
    at_wells: AtWells | None
    warnings: list[str]

    def left_out(self, index: int, others: Mask, piece: Piece, method: Method) -> LeftOut | None:
        """For a used well, by its place among those. None if `others` cannot fit a wavelet."""
        assert self.at_wells is not None
        try:
            assumed = self.at_wells.calibration(others).assumed
        except SeisdeblurError:
            return None
        crossing = self.wells[np.flatnonzero(self.used)[index]]
        well, source = crossing.well, crossing.source
        met = np.flatnonzero(crossing.shared & np.isin(np.arange(len(well.rows)), piece.samples))
        if not met.size:
            return None
        # Only the log's times are inverted, with a wavelet's length to each side.
        margin, window = len(assumed.wavelet), piece.samples
        span = slice(max(met[0] - margin, window.start), min(met[-1] + margin + 1, window.stop))
        cells, passed = np.unique([well.rows[met], well.columns[met]], axis=1, return_inverse=True)
        seismic = source.live(source.volume.grid.traces[*cells])[:, span]
        if isinstance(self.background, FromWells):
            low = np.tile(self.background.along(index, others)[span], (len(seismic), 1))
        else:
            low = self.background(*cells)[:, span]
        model = Inverter(assumed, method, low.shape[1])(seismic + 0 * low, bridged(low)) + 0 * low
        curves = np.full((2, len(well.rows)), np.nan)
        curves[:, met] = np.exp([each[passed.ravel(), met - span.start] for each in (low, model)])
        return LeftOut(curves[0], curves[1], self.at_wells.misfit_at(index, assumed.wavelet))


def gather(
    seismic: Masked,
    piece: Piece,
    sample: Integers,
    wells: list[Crossing],
    wavelet: Floats | None,
    background: Background | None,
    noise: float | None,
    guides: Guides,
) -> Ingredients:
    """The wells give whatever is None. `sample` is cells of the piece that hold data."""
    if not wells:
        assert wavelet is not None
        assert background is not None
        calibration = from_seismic(seismic, wavelet, noise)
        none = np.zeros(0, bool)
        return Ingredients(background, calibration, [], none, 0.0, None, calibration.warnings)

    used = np.array([each.well.tied is not False for each in wells])
    warnings = _untied(wells, used)
    used |= not used.any()
    given = [wells[index] for index in np.flatnonzero(used)]

    def calibrating(these: list[Crossing]) -> AtWells:
        return AtWells(seismic, [each.well for each in these], piece.samples, wavelet, noise)

    # The search finds the right loop, and the wavelet that is then fitted gives the last few ms.
    delay, step = clear_delay(given, piece.window, wavelet), seismic.volume.axis.step
    if abs(delay) > step and (roughly := moved_up(given, delay)):
        delay = float(round(delay + (calibrating(roughly).calibration().delay or 0)))
    timed = moved_up(given, delay) if abs(delay) > step else None
    if timed is None:
        timed, delay = given, 0.0
    moved = iter(timed)
    wells = [next(moved) if is_used else each for each, is_used in zip(wells, used, strict=True)]
    at_wells = calibrating(timed)
    calibration = at_wells.calibration()
    warnings += _moved(delay) + calibration.warnings
    if background is None:
        background = FromWells(timed, guides)
        for each in timed:
            warnings += guides.unpicked_at(each.well.name, each.place)
        warnings += _unlogged(timed, piece, sample)
    return Ingredients(background, calibration, wells, used, delay, at_wells, warnings)


def _untied(wells: list[Crossing], tied: Mask) -> list[str]:
    if not tied.any():
        return [
            "No well is tied. All are used, since there is nothing else. The background bears a "
            "poor tie, but the wavelet and the size of contrasts are in doubt."
        ]
    names = [wells[index].well.name for index in np.flatnonzero(~tied)]
    return [f"Well {name} is not used: its table says that it is not tied." for name in names]


def _moved(delay: float) -> list[str]:
    if not delay:
        return []
    return [
        f"The logs lie {abs(delay):.0f} ms {'later' if delay > 0 else 'earlier'} than the seismic. "
        "This run moved them by that delay, so that the result lies on the seismic. For other "
        f"commands, add {-delay:+.0f} to their shift column, or run `seisdeblur tie`."
    ]


def _unlogged(wells: list[Crossing], piece: Piece, sample: Integers) -> list[str]:
    """A warning if much live seismic lies above or below all logs."""
    seismic, times = wells[0].source, wells[0].source.volume.axis.positions
    live = times[piece.window][np.isfinite(seismic.at(piece, sample)).any(axis=0)]
    logged = times[np.any([each.shared for each in wells], axis=0)]
    if not live.size or max(logged[0] - live[0], live[-1] - logged[-1]) <= _UNLOGGED_MS:
        return []
    return [
        f"The logs cover only {logged[0]:g} to {logged[-1]:g} ms. Above and below, the background "
        "keeps their last values, so the level of impedance is a guess. Choose a --window within "
        "the logs, or give a --background."
    ]
