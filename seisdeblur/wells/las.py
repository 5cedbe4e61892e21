"""Impedance against measured depth, from a LAS file, in SI units."""

import logging
import re
import warnings
from dataclasses import dataclass
from io import StringIO
from pathlib import Path
from typing import Any

import lasio
import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import read_text
from seisdeblur.io.tables import as_number

FOOT = 0.3048
IMPEDANCE_UNITS = {"kg/m²/s": 1.0, "(m/s)(g/cm³)": 1e3, "(ft/s)(g/cm³)": 1e3 * FOOT}


@dataclass(frozen=True)
class _Kind:
    """A kind of curve: its mnemonics, its units' patterns and SI factors, and its SI range."""

    label: str
    mnemonics: str
    units: dict[str, tuple[str, float]]
    limits: tuple[float, float]


_IMPEDANCE = _Kind(
    "impedance",
    "AI|IMP|IP|ZP|P_?IMP(EDANCE)?|AIMP|IMPEDANCE|ACOUSTIC_?IMP(EDANCE)?",
    {
        "kg/m²/s": (r"kg|^pa", 1),
        "(ft/s)(g/cm³)": (r"f(ee)?t|f/s", 1e3 * FOOT),
        "(m/s)(g/cm³)": (r"(?<!k)m/s|kpa", 1e3),
        "(km/s)(g/cm³)": ("km/s|mpa", 1e6),
    },
    (1.4e6, 2.2e7),
)
_SONIC = _Kind(
    "sonic",
    "DT|DTC|DTCO|DTP|DT4P|DT24|AC|SONIC",
    {"µs/ft": (r"s(ec)?[/p]?f", 1e-6 / FOOT), "µs/m": (r"s(ec)?[/p]?m", 1e-6)},
    (1 / 7500, 1 / 1400),
)
_DENSITY = _Kind(
    "density",
    "RHOB|RHOZ|RHO|DEN|DENS|ZDEN|DENSITY",
    {"kg/m³": (r"^k", 1), "g/cm³": (r"^g", 1e3)},
    (1200, 3300),
)
_LENGTHS = {r"m|met(er|re)s?": 1.0, r"f|ft|feet|foot": FOOT, r"0?\.?1 ?in(ch)?": 0.00254}

logging.getLogger("lasio").setLevel(logging.CRITICAL)


@dataclass(frozen=True)
class Log:
    name: str
    depth: Floats  # measured, in m, rising
    impedance: Floats  # kg/m2/s, NaN where missing
    slowness: Floats | None  # s/m
    kelly_bushing: float | None  # m above sea level
    notes: list[str]


def read_log(path: Path) -> Log:
    las = _parse(path)
    notes: list[str] = []
    unit = las.curves[0].unit or (las.well["STRT"].unit if "STRT" in las.well else "")
    factor = _length_factor(unit)
    if factor is None:
        raise SeisdeblurError(
            f"{path}: the depth unit {unit!r} is unknown. Set it to M or FT in the ~Curve section."
        )
    depth = _numbers(las.curves[0].data) * factor
    order = np.argsort(depth)[: np.count_nonzero(np.isfinite(depth))]

    impedance = _curve(path, las, _IMPEDANCE, notes)
    try:
        slowness = _curve(path, las, _SONIC, notes if impedance is None else [])
    except SeisdeblurError:
        if impedance is None:
            raise
        slowness = None  # it would only have served as a check
    if impedance is None:
        density = _curve(path, las, _DENSITY, notes)
        if slowness is None or density is None:
            raise SeisdeblurError(
                f"{path}: has no impedance curve (AI), nor both sonic (DT) and density (RHOB), "
                f"among {', '.join(las.keys())[:200]}. Add or rename the curves."
            )
        impedance = density / slowness
    if np.count_nonzero(np.isfinite(impedance[order])) < 2:
        raise SeisdeblurError(
            f"{path}: its curves give impedance at no depth. Check that sonic and density overlap."
        )

    items = [
        item for item in (*las.well, *las.params) if item.mnemonic in ("EKB", "KB", "EDF", "EREF")
    ]
    heights = [(as_number(str(item.value)), _length_factor(item.unit) or factor) for item in items]
    bushing = next(
        (height * scale for height, scale in heights if height is not None and height > -999), None
    )
    name = str(las.well["WELL"].value).strip() if "WELL" in las.well else ""
    return Log(
        name or path.stem,
        depth[order],
        impedance[order],
        None if slowness is None else slowness[order],
        bushing,
        notes,
    )


def _parse(path: Path) -> Any:
    text = read_text(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            # Given a string, lasio would take it for a file name or an address.
            las = lasio.read(StringIO(text), ignore_header_errors=True)
    except Exception as error:  # lasio raises many kinds
        raise SeisdeblurError(
            f"{path}: not a LAS file that can be read. Export it again as LAS 2.0."
        ) from error
    if len(las.curves) < 2 or len(las.curves[0].data) < 2:
        raise SeisdeblurError(f"{path}: has no log data. Export it again as LAS 2.0.")
    return las


def _length_factor(unit: str) -> float | None:
    return next(
        (factor for pattern, factor in _LENGTHS.items() if re.fullmatch(pattern, unit.lower())),
        None,
    )


def _numbers(data: np.ndarray[Any, Any]) -> Floats:
    values = np.array(
        data if data.dtype.kind == "f" else [as_number(str(cell)) for cell in data], float
    )
    return np.where(values == -999.25, np.nan, values)


def _curve(path: Path, las: Any, kind: _Kind, notes: list[str]) -> Floats | None:
    """The fullest curve of this kind, in SI units."""
    curves = [
        curve
        for curve in las.curves[1:]
        if re.fullmatch(rf"({kind.mnemonics})([.:]\d+)?", curve.mnemonic)
    ]
    candidates = [(curve, _numbers(curve.data)) for curve in curves]
    curve, values = max(
        candidates, key=lambda pair: np.count_nonzero(pair[1] > 0), default=(None, np.zeros(0))
    )
    if curve is None or not (values > 0).any():
        return None
    values[~(values > 0)] = np.nan
    median = float(np.nanmedian(values))
    stated = [
        name for name, (pattern, _) in kind.units.items() if re.search(pattern, curve.unit.lower())
    ][:1]
    possible = [
        name
        for name in stated or kind.units
        if kind.limits[0] <= median * kind.units[name][1] <= kind.limits[1]
    ]
    if len(possible) != 1:
        raise SeisdeblurError(
            f"{path}: {curve.mnemonic} has the unit {curve.unit!r} and a median of {median:.4g}, "
            f"which is {'ambiguous' if possible else 'out of range'} for {kind.label}. State its "
            f"true unit in the ~Curve section: {' or '.join(kind.units)}."
        )
    notes.append(
        f"{kind.label} from {curve.mnemonic} in {possible[0]}"
        + ("" if stated else ", a unit told from its values")
    )
    return values * kind.units[possible[0]][1]
