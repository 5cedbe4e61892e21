"""Find impedance, sonic and density among the curves of a log, and bring them to SI units."""

import re
from dataclasses import dataclass

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.units import FOOT
from seisdeblur.readers.tables.cells import is_text
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.wells.notes import settle, warn


@dataclass(frozen=True)
class Unit:
    pattern: str  # its spellings, in lower case
    to_si: float
    is_reciprocal: bool = False  # a velocity, where a slowness is wanted

    def convert(self, values: Floats) -> Floats:
        return 1 / (values * self.to_si) if self.is_reciprocal else values * self.to_si


@dataclass(frozen=True)
class Quantity:
    """Attributes:
    name: also the column of the table of wells that picks its curve.
    mnemonics, description: patterns by which its curves are known.
    units: where two patterns match, the earlier is meant.
    usual: the SI range of a whole log's median, which exposes a wrong unit.
    possible: the SI range of one sample. No rock is outside it.
    """

    name: str
    mnemonics: str
    description: str
    units: dict[str, Unit]
    usual: tuple[float, float]
    possible: tuple[float, float]


_PER_MICROSECOND = r".*/\W*[u\xb5\u03bc]s(ec)?\W?"
IMPEDANCE = Quantity(
    "impedance",
    "AI|IMP|IP|ZP|PI|P_?IMP(EDANCE)?|AIMP|IMPEDANCE|AC(OUSTIC)?_?IMP(EDANCE)?",
    r"(acoustic|p.?(wave)?).impedance",
    {
        # Density over slowness, as OpendTect writes it.
        "(kg/m³)/(µs/ft)": Unit(rf"kg{_PER_MICROSECOND}f", 1e6 * FOOT),
        "(kg/m³)/(µs/m)": Unit(rf"kg{_PER_MICROSECOND}m", 1e6),
        "(g/cm³)/(µs/ft)": Unit(rf"g{_PER_MICROSECOND}f", 1e9 * FOOT),
        "(g/cm³)/(µs/m)": Unit(rf"g{_PER_MICROSECOND}m", 1e9),
        "(ft/s)(kg/m³)": Unit(r"kg.*f(ee)?t|f(ee)?t.*kg", FOOT),
        "(km/s)(kg/m³)": Unit(r"kg.*km/s|km/s.*kg", 1e3),
        "kg/m²/s": Unit(r"kg|^\W*pa|^rayl", 1),
        "(ft/s)(g/cm³)": Unit(r"f(ee)?t|f/s", 1e3 * FOOT),
        "(km/s)(g/cm³)": Unit(r"km/s|mpa|mrayl", 1e6),
        "(m/s)(g/cm³)": Unit(r"m/s|kpa|g.*m", 1e3),
    },
    usual=(1.4e6, 2.2e7),
    possible=(0.9e6, 3.5e7),
)
SONIC = Quantity(
    "sonic",
    "DT|DTC|DTCO|DTCOMP|DTP|DT4P|DT24|DTL|DTLN|DTLF|DTBC|AC|ACL|BATC|SON|SONIC|SLOWNESS|P_?SONIC|"
    "HDT|V_?P|VEL|VELP|P_?VEL(OCITY)?|VELOCITY|P_?WAVE",
    r"sonic|compressional|p.?wave",
    {
        "s/m": Unit(r"^s/m", 1),
        "µs/ft": Unit(r"s(ec)?\W?(per|p)?\W?f|^uspf", 1e-6 / FOOT),
        "µs/m": Unit(r"s(ec)?\W?(per|p)?\W?m|s/km", 1e-6),
        "km/s": Unit(r"^km\W?p?s|^m/ms", 1e3, is_reciprocal=True),
        "kft/s": Unit(r"^kft?\W?p?s|^ft?/ms", 1e3 * FOOT, is_reciprocal=True),
        "m/s": Unit(r"^m(/|p|\.)s", 1, is_reciprocal=True),
        "ft/s": Unit(r"^f(t|eet)?(/|p|\.)s", FOOT, is_reciprocal=True),
    },
    usual=(1 / 7500, 1 / 1400),
    possible=(1 / 8500, 1 / 800),  # from beyond dolomite to shallow gas sand
)
DENSITY = Quantity(
    "density",
    "H?RHOB|RHOZ|RHO|RHO8|RHOM|ROBB|DEN|DENS|DENB|ZDEN|ZDNC|BDEN|BDCM|SBD2|HDEN|DENSITY",
    r"bulk.density",
    {"kg/m³": Unit(r"^k", 1), "g/cm³": Unit(r"^g|^t/m", 1e3), "lb/ft³": Unit(r"^lb.*f", 16.0185)},
    usual=(1200, 3300),
    possible=(900, 4500),  # from below water to siderite
)
# Believed when stated, but never guessed.
_RARE_UNITS = ("(ft/s)(kg/m³)", "(km/s)(kg/m³)", "s/m", "kft/s", "lb/ft³")
_OVER_SLOWNESS = tuple(unit for unit in IMPEDANCE.units if "µs" in unit)

# Parts of a mnemonic or description that make it another quantity: DT_SHEAR, AI_REL, RHO_MA.
_OTHER_PARTS = re.compile(
    r"S|SH|SM|VS|ST|MA|MAT|FL|REL|ERR|QC|FLAG|GAS|OIL|BRINE|DRY|MUD|TREND|LF|BG|INV|RMS|AVG|AVE|"
    r"RATIO|POR|PHI|DIFF|DRIFT|SHEAR|STONELEY|MATRIX|FLUID|GRAIN|RELATIVE|CORRECTION|AVERAGE|"
    r"POROSITY|ELASTIC|CEMENT|CASING"
)
_RUN = r"(_?(R|RUN)?_?\d+)?"  # DT2, DT_1, DT:2, DT_RUN3
PLAIN, SUFFIXED, DESCRIBED = range(3)  # how surely a curve is the quantity, surest first


def candidates(table: Table, quantity: Quantity) -> dict[Column, int]:
    """The curves of this quantity that hold values, and how surely each is one."""
    ranks = {column: _rank(column, quantity) for column in table.columns}
    return {
        column: rank
        for column, rank in ranks.items()
        if rank is not None and (table.numbers(column, strict=False) > 0).any()
    }


def _name_and_unit(column: Column) -> tuple[str, str]:
    """In a table that is not LAS, the unit is the end of the title: DT (us/ft)."""
    split = re.fullmatch(r"(.*?)\s*([(\[].*|\s\S+/\S+)", column.title[:200])
    if column.unit or not split:
        return column.title, column.unit.strip("[]")
    return split[1], split[2].strip(" ()[]")


def _is_described_as_shear(column: Column) -> bool:
    """ "Compressional, from the dipole shear imager" is not."""
    said = column.description.lower()
    return "shear" in said and not re.search(r"compress|\bp.?wave", said.partition("shear")[0])


def shear_curves(table: Table) -> list[Column]:
    """Those that their name or their description shows to be a shear sonic."""
    named = (c for c in table.columns if re.match(r"DTS|DT_?SH|V_?S", c.title.upper()))
    return list(dict.fromkeys([*named, *filter(_is_described_as_shear, table.columns)]))


def _rank(column: Column, quantity: Quantity) -> int | None:
    name, unit = _name_and_unit(column)
    name = re.sub(r"[\W_]+", "_", name.upper()).strip("_")
    if re.fullmatch(rf"({quantity.mnemonics}){_RUN}", name):
        return None if _is_described_as_shear(column) else PLAIN
    parts = re.findall(r"[A-Z]+", f"{name} {column.description.upper()}")
    if any(map(_OTHER_PARTS.fullmatch, parts)) or re.search(r"(^|_)(DTS|DRHO|VS)", name):
        return None
    # A unit of another kind rules a curve out: AI_FLAG.v/v, or SONIC_GR.API.
    if unit and not _stated_unit(unit, quantity):
        return SUFFIXED if quantity is IMPEDANCE and name.startswith(("AI", "IMP")) else None
    if re.search(rf"(^|_)({quantity.mnemonics})(\d*|ED|EDIT|C|COR|CORR|E)(_|$)", name):
        return SUFFIXED
    is_described = unit and re.search(quantity.description, column.description.lower())
    return DESCRIBED if is_described else None


def _stated_unit(unit: str, quantity: Quantity) -> str | None:
    return next(iter(_spelled(unit, quantity)), None)


def _spelled(unit: str, quantity: Quantity) -> list[str]:
    return [name for name, u in quantity.units.items() if re.search(u.pattern, unit.lower())]


def read_curve(
    table: Table, quantity: Quantity, choice: str | None, depth: Floats, notes: list[str]
) -> Floats | None:
    """(n_rows,) in SI units: the surest and fullest curve, and other runs where it has none.

    Args:
        choice: the user's curve, perhaps with its true unit: "DT_ED us/ft".
    """
    ranks, told = (candidates(table, quantity), None)
    if choice:
        ranks, told = _chosen(table, quantity, choice)
    if not ranks:
        return None
    counts = {column: int((table.numbers(column, strict=False) > 0).sum()) for column in ranks}
    best, *others = sorted(ranks, key=lambda column: (ranks[column], -counts[column]))
    values = _in_si_units(table, best, quantity, told, notes)

    for other in others:
        has_values, is_known = table.numbers(other, strict=False) > 0, np.isfinite(values)
        is_new = has_values & ~is_known
        if 2 * is_new.sum() < has_values.sum() and is_known.any():
            # Another version of the same run: gaps in the better one may have been cut on purpose.
            is_new &= (depth < depth[is_known].min()) | (depth > depth[is_known].max())
        if not is_new.any():
            notes.append(f"{other.title} not used")
            continue
        try:
            values = np.where(is_new, _in_si_units(table, other, quantity, told, notes), values)
            notes[-1] += f", spliced in at {is_new.sum():,} more samples"
        except SeisdeblurError:
            warn(notes, table.path, f"a further run, {other.title}, is left out: check its unit")
    return values


def _chosen(table: Table, quantity: Quantity, choice: str) -> tuple[dict[Column, int], str | None]:
    name, _, unit = choice.partition(" ")
    for wanted, told in ((choice, ""), (name, unit.strip(" []"))):
        named = [
            column
            for column in table.columns
            if wanted.upper() in (column.title.upper(), _name_and_unit(column)[0].upper())
            if (table.numbers(column, strict=False) > 0).any()
        ]
        if named and (not told or _stated_unit(told.strip("()"), quantity)):
            return dict.fromkeys(named, PLAIN), _stated_unit(told.strip("()"), quantity)
    raise SeisdeblurError(
        f"{table.path}: has no curve {choice!r} with values, among {table.describe()}. In the "
        f"{quantity.name} column, give one of them, and perhaps a unit: "
        f"{', '.join(quantity.units)}."
    )


def _in_si_units(
    table: Table, column: Column, quantity: Quantity, told: str | None, notes: list[str]
) -> Floats:
    """The curve in SI units, with NaN at nulls and at values that no rock has."""
    values = table.numbers(column, strict=False)
    spoilt = [
        row for row in np.flatnonzero(np.isnan(values)).tolist() if is_text(column.cells[row])
    ]
    if spoilt:
        where = f"{len(spoilt):,} samples, from {table.rows[spoilt[0]]} on"
        warn(notes, table.path, f"{column.title} is no number at {where}. They are left out")
    values[~(values > 0)] = np.nan
    median = np.nanmedian(values, keepdims=True)
    name, written = _name_and_unit(column)
    stated = settle(notes, table.path, quantity.name, told, _stated_unit(written, quantity))

    def fits(unit: str) -> bool:
        low, high = quantity.usual
        return bool(low <= quantity.units[unit].convert(median)[0] <= high)

    common = [unit for unit in quantity.units if unit not in _RARE_UNITS + _OVER_SLOWNESS]
    fitting = list(filter(fits, [stated] if stated else common))
    if not fitting and stated in _OVER_SLOWNESS and not told:  # it may have been multiplied out
        fitting = [unit for unit in _spelled(written, quantity) if unit not in _OVER_SLOWNESS][:1]
        fitting = list(filter(fits, fitting))
    if not fitting and quantity is DENSITY and not told:  # its units differ by too much to doubt
        fitting = [unit for unit in ("kg/m³", "g/cm³") if fits(unit)]
        for unit in fitting:
            warn(notes, table.path, f"{name} has the unit {written}, but by its size is in {unit}")
    if len(fitting) != 1:
        raise SeisdeblurError(
            f"{table.path}: {name} has the unit {told or written!r} and a median of "
            f"{median[0]:.4g}, which is {'ambiguous' if fitting else 'out of range'} for "
            f"{quantity.name}. State its true unit ({' or '.join(fitting or quantity.units)}) in "
            f"the ~Curve section, or after its name in a column {quantity.name!r} of the table of "
            "wells."
        )
    values = quantity.units[fitting[0]].convert(values)
    is_impossible = (values < quantity.possible[0]) | (values > quantity.possible[1])
    if is_impossible.any():
        warn(
            notes,
            table.path,
            f"{name} is impossible for rock at {is_impossible.sum():,} samples, from line "
            f"{table.rows[is_impossible.argmax()].number} on. They are left out",
        )
    how = "" if stated else ", a unit told from its values"
    notes.append(f"{quantity.name} from {name} in {fitting[0]}{how}")
    return np.where(is_impossible, np.nan, values)
