"""The public functions. They import torch only when they are called."""

from __future__ import annotations

import logging
from contextlib import contextmanager
from dataclasses import dataclass
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Literal, overload

from seisdeblur.errors import SeisdeblurError

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import TypedDict, Unpack

    from numpy.typing import ArrayLike

    from seisdeblur.arrays import Floats
    from seisdeblur.deblurring.conditioning.operation import WithWells
    from seisdeblur.deblurring.operation import Deblur
    from seisdeblur.deblurring.options import Precision
    from seisdeblur.deblurring.survey import Survey
    from seisdeblur.engine.operation import Operation
    from seisdeblur.io.labelled.forms import Plain

    class _Keywords(TypedDict, total=False):
        """For editors and type checkers. The defaults are those of `_deblurring`."""

        model: str | Path
        strength: float
        seismic: ArrayLike | None
        wavelet: ArrayLike | None
        logs: ArrayLike | None
        refine: int
        null: float | None
        fast: bool
        precision: Precision
        device: str
        tile: int | None


log = logging.getLogger("seisdeblur")


@overload
def deblur(
    impedance: ArrayLike, *, return_std: Literal[False] = False, **keywords: Unpack[_Keywords]
) -> Floats: ...
@overload
def deblur(
    impedance: ArrayLike, *, return_std: Literal[True], **keywords: Unpack[_Keywords]
) -> tuple[Floats, Floats]: ...
def deblur(
    impedance: ArrayLike, *, return_std: bool = False, **keywords: Unpack[_Keywords]
) -> Floats | tuple[Floats, Floats]:
    """Sharpen acoustic impedance. The input is left untouched, and nulls come back as they were.

    Args:
        impedance: a trace, a section [trace, sample] or a cube [inline, crossline, sample], in
            any units. Null are NaN, +-Inf, -999.25, magnitudes from 1e29, and masked samples.
            An xarray DataArray may have its axes in any order, if the vertical one is named twt,
            time, depth or samples. A Dataset may stand for its one variable of samples.
        model: `general`, `wedge`, or the path of a .safetensors file.
        strength: scales the correction, from 0 to 2.
        return_std: also return the standard deviation of the error that remains.
        seismic: post-stack seismic of the same shape, to improve the result.
        wavelet: 1-D, centred and sampled like the traces. Estimated if left out.
        logs: tied well logs in the shape and units of the impedance, NaN except along the wells.
            They calibrate the result and its uncertainty. Their detail is then carried along the
            beds, as far as those are sure and wells that are left out confirm it.
        refine: 2 or 4 turns n samples into (n - 1) refine + 1, over the same times.
        null: a further null value.
        fast: one view of a line, not four. A cube takes one pass anyway.
        precision: `float32`, `reduced` (16 bits where the hardware has them), or `auto`, which
            reduces from 2^24 samples.
        device: `auto`, `cpu`, `cuda` or `cuda:N`.
        tile: the most traces in a tile. It changes memory and speed, not the result.

    Returns:
        The result, or (result, std): float32, in the shape and units of the input but for
        `refine`. A DataArray gives DataArrays, and a Dataset gives Datasets.

    Raises:
        SeisdeblurError: if the input or the model cannot be used.

    Examples:
        A line of 16 traces through two beds, blurred as an inversion would blur them:

        >>> import numpy as np, scipy, seisdeblur
        >>> rock = np.full((16, 96), 6000.0)
        >>> rock[:, 30:42], rock[:, 60:66] = 7500, 5000
        >>> blurred = scipy.ndimage.gaussian_filter1d(rock, 2)
        >>> sharp, std = seisdeblur.deblur(blurred, return_std=True)
        >>> sharp.shape, std.shape
        ((16, 96), (16, 96))
        >>> bool(np.abs(sharp - rock).mean() < np.abs(blurred - rock).mean())
        True
    """
    with _deblurring(impedance, needs_uncertainty=return_std, **keywords) as opened:
        names = ["result", "std"] if return_std else ["result"]
        outputs: list[Floats] = [*map(opened.form.restored, opened.run(opened.operation, names))]
    return (outputs[0], outputs[1]) if return_std else outputs[0]


def simulate(
    impedance: ArrayLike, count: int, *, seed: int = 0, **keywords: Unpack[_Keywords]
) -> Floats:
    """Draw versions of the rock that are as sharp as real rock, and all agree with the input.

    No single one is the answer: its thin beds are random. Their mean is near the result of
    `deblur`, and their spread near its standard deviation. With `logs`, they pass through the logs.

    Args:
        impedance: as for `deblur`.
        count: how many, from 1 to 500. A larger count adds to those of a smaller one.
        seed: the same seed gives the same realisations, whatever the tiles.
        **keywords: those of `deblur`, except `return_std`.

    Returns:
        (count, *shape of deblur's result), float32, in the units of the input. With xarray, the
        first dimension is `realisation`, counted from 1.

    Raises:
        SeisdeblurError: if the input or the model cannot be used.

    Examples:
        The chance that the rock is softer than 5,500, inside a soft bed and far above it:

        >>> import numpy as np, scipy, seisdeblur
        >>> rock = np.full((16, 96), 7000.0)
        >>> rock[:, 50:66] = 4000
        >>> blurred = scipy.ndimage.gaussian_filter1d(rock, 2)
        >>> versions = seisdeblur.simulate(blurred, 10, seed=1)
        >>> versions.shape
        (10, 16, 96)
        >>> chance = (versions < 5500).mean(axis=0)
        >>> float(chance[8, 58]), float(chance[8, 20])
        (1.0, 0.0)
    """
    from seisdeblur.simulation.operation import Realisations
    from seisdeblur.simulation.options import Ensemble

    ensemble = Ensemble(count, seed)
    with _deblurring(impedance, needs_uncertainty=True, **keywords) as opened:
        operation = Realisations(opened.operation, opened.survey, ensemble)
        stacked: Floats = opened.form.stacked(opened.run(operation, ensemble.names))
    return stacked


@dataclass(frozen=True)
class _Opened:
    """A deblurring of the caller's arrays, ready to run."""

    operation: Deblur | WithWells
    survey: Survey
    form: Plain
    lateral_shape: tuple[int, ...]
    tile: int | None

    def run(self, operation: Operation, names: list[str]) -> list[Floats]:
        """These outputs, each in the order of axes that the form gave."""
        from seisdeblur.engine.memory import run_in_memory

        outputs = run_in_memory(operation, names, self.tile)
        return [each.reshape(*self.lateral_shape, -1) for each in outputs]


@contextmanager
def _deblurring(
    impedance: ArrayLike,
    *,
    needs_uncertainty: bool,
    model: str | Path = "general",
    strength: float = 1.0,
    seismic: ArrayLike | None = None,
    wavelet: ArrayLike | None = None,
    logs: ArrayLike | None = None,
    refine: int = 1,
    null: float | None = None,
    fast: bool = False,
    precision: Precision = "auto",
    device: str = "auto",
    tile: int | None = None,
) -> Iterator[_Opened]:
    """Check the arrays and keywords of `deblur`. Its operation must be run inside this context."""
    import numpy as np

    from seisdeblur.deblurring.conditioning.logs import from_array
    from seisdeblur.deblurring.conditioning.operation import WithWells
    from seisdeblur.deblurring.network import running_networks
    from seisdeblur.deblurring.operation import Deblur
    from seisdeblur.deblurring.options import DeblurOptions
    from seisdeblur.deblurring.survey import measure_survey
    from seisdeblur.io.labelled.forms import form_of
    from seisdeblur.io.masked import Kind
    from seisdeblur.io.npy import ArrayVolume
    from seisdeblur.io.views.refined import Refined
    from seisdeblur.io.volume import Volume
    from seisdeblur.models.file import load_model
    from seisdeblur.readers.wavelets.reader import checked_wavelet

    def beside(name: str, values: ArrayLike, kind: Kind) -> Volume:
        other = ArrayVolume(name, form.values(name, values), null)
        if other.shape != volume.shape:
            raise SeisdeblurError(
                f"{name}: has shape {other.shape}. Give it the impedance's shape, {volume.shape}."
            )
        return other if refine == 1 else Refined(other, kind, refine)

    if tile is not None and tile < 1:
        raise SeisdeblurError(f"tile: {tile} is too small. Give a positive number of traces.")
    if wavelet is not None and seismic is None:
        raise SeisdeblurError("wavelet: it is of use only with seismic. Give the seismic too.")
    form, loaded = form_of(impedance), load_model(model)
    volume = ArrayVolume("impedance", form.values("impedance", impedance), null)
    if needs_uncertainty:
        loaded.require_uncertainty()
    options = DeblurOptions(strength, fast, precision, device, refine)
    survey = measure_survey(volume, loaded.network.config, refine)
    kind = survey.scaling.kind
    traces = None if seismic is None else beside("seismic", seismic, "relative")
    wells = None if logs is None else from_array(beside("logs", logs, kind), survey.impedance)
    taps = None if wavelet is None else checked_wavelet("wavelet", np.asarray(wavelet, float))
    for warning in survey.warnings:
        log.warning(warning)
    with running_networks():
        unaided = Deblur(survey, loaded, options, traces, taps)
        operation = unaided if wells is None else WithWells(unaided, survey, wells)
        for warning in operation.facts.warnings:
            log.warning(warning)
        if use := operation.facts.wells:
            log.info(use.sentence)
        yield _Opened(operation, survey, form, volume.shape[:-1], tile)


def _show_keywords(function: Callable[..., object]) -> None:
    """Let `help` and notebooks list each keyword and its default, in place of `**keywords`."""
    own = signature(function)
    shared = list(signature(_deblurring).parameters.values())[2:]
    parameters = [each for each in own.parameters.values() if each.name != "keywords"] + shared
    vars(function)["__signature__"] = own.replace(parameters=parameters)


_show_keywords(deblur)
_show_keywords(simulate)
