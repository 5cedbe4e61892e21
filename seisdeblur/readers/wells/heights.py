"""The heights above sea level in a LAS header, and whether they agree."""

import re

from seisdeblur.readers.tables.cells import NULL_NUMBERS, as_number
from seisdeblur.readers.tables.table import Table
from seisdeblur.readers.tables.words import DATUMS, first_of, meanings
from seisdeblur.readers.wells.depths import LENGTHS, Height, length_unit

# Header items that hold a height above sea level, by what the log was measured from.
_BUSHING = ("EKB", "KB", "RKB", "KBE", "KBEL", "ELKB", "KB_ELEV", "ELEV_KB")
_FLOOR = ("EDF", "DF", "ERT", "RT", "DFE", "RTE", "ELDF")
_REFERENCE = ("EREF", "ELZ", "EDR")
_GROUND = ("EGL", "GL", "GLE", "ELGL")
_ABOVE_DATUM, _PERMANENT_DATUM = ("APD", "APDAT"), ("EPD", "EPDAT")
_MEASURED_FROM = ("LMF", "LGMEA", "DREF", "DMF")
_SAME_HEIGHT = 1.0  # m; a drill floor lies about 0.3 m below its kelly bushing


def header_heights(table: Table, unit: str) -> tuple[dict[str, Height], list[str]]:
    """The heights of the log's zero and of the ground, and doubts. Headers write 0 for unknown."""
    reference = meanings(measured_from := table.item(*_MEASURED_FROM))
    is_floor = re.search(r"DF|RT|FLOOR|TABLE|D\.F", measured_from.upper())
    names: tuple[str, ...] = (*_FLOOR, *_BUSHING) if is_floor else (*_BUSHING, *_FLOOR)
    if first_of(reference, DATUMS) == "ground":
        names = _GROUND
    found = _stated_heights(table, (*names, *_REFERENCE, *_described_as_rig(table)), unit)

    above = _stated_heights(table, _ABOVE_DATUM, unit)
    ground = [height for height in _stated_heights(table, _GROUND, unit) if height.metres]
    is_on_ground = "ground" in meanings(table.item("PDAT", "PD"))
    datum = [h for h in _stated_heights(table, _PERMANENT_DATUM, unit) if h.metres]
    datum += ground if is_on_ground else [Height(0, "")]
    if above and datum:
        found.append(Height(above[0].metres + datum[0].metres, above[0].source))

    heights = {"ground": ground[0]} if ground else {}
    if first_of(reference, DATUMS) == "sea":
        return heights | {"rig": Height(0, "as the log is measured from there")}, []
    stated = [height for height in found if height.metres]
    if not stated:
        unknown = Height(0, "as the LAS has it. If that is wrong, set kb", is_doubtful=True)
        return heights | ({"rig": unknown} if found else {}), []

    used, *others = stated
    if is_floor or names == _GROUND:  # the header says that the log hangs from below the bushing
        higher = _stated_heights(table, (*_BUSHING, *_described_as_rig(table)), unit)
        others = [h for h in others if h not in higher or h.metres < used.metres]
    others = [h for h in others if abs(h.metres - used.metres) > _SAME_HEIGHT]
    return heights | {"rig": used}, _doubts(used, others, heights.get("ground"))


def _doubts(used: Height, others: list[Height], ground: Height | None) -> list[str]:
    rivals = [f"{height.metres:.5g} m {height.source}" for height in dict.fromkeys(others)]
    if ground and ground.metres > used.metres + _SAME_HEIGHT:
        rivals.append(f"a higher ground, at {ground.metres:.5g} m {ground.source}")
    doubt = (
        f"its heights disagree. The log is hung at {used.metres:.5g} m {used.source}, but the "
        f"header also gives {' and '.join(rivals)}"
    )
    return [doubt] if rivals else []


def _described_as_rig(table: Table) -> list[str]:
    """Items of any name with a description such as "Drill floor elevation"."""
    described = {item.name: set(meanings(item.description)) for item in table.items or []}
    return [
        name
        for name, words in described.items()
        if {"rig", "elevation"} <= words <= {"rig", "elevation", "of", "above", "sea"}
    ]


def _stated_heights(table: Table, names: tuple[str, ...], unit: str) -> list[Height]:
    heights = []
    for item in (item for name in names for item in table.items or [] if item.name == name):
        # The value may hold its unit, as in "30 m"; or with no space before it, pass for the unit.
        text = item.value or item.unit
        match = re.fullmatch(r"([+-]?[\d.,]+)\s*(\D*)", text)
        number = as_number(match[1]) if match else None
        if match and number is not None and number not in NULL_NUMBERS:
            length = length_unit(match[2].replace("'", "ft")) or length_unit(item.unit) or unit
            heights.append(Height(number * LENGTHS[length], f"from {item.name}"))
    return heights
