"""One well in an earth that formulas describe, so that any file of it has a known answer."""

from pathlib import Path

import numpy as np
from helpers import write_segy

from seisdeblur.io.formats import open_volume
from seisdeblur.io.volume import ReadOptions
from seisdeblur.wells.well import read_wells

FOOT, BUSHING, BIN = 0.3048, 30.0, 25.0
RADIUS, BEARING = 2000.0, np.radians(60)  # a deviated well is an arc from the surface
HEAD = (500_100.0, 6_000_100.0)
LOG_DEPTHS = np.arange(400.0, 1201.0, 4.0)
LEVELS = np.arange(100.0, 1401.0, 100.0)
STATIONS = np.arange(0.0, 1401.0, 50.0)
CURVES, VALUES = "DEPT.M,DT.US/M,RHOB.K/M3", "{md} {dt} {rho}"


def quantities(md, deviated=False):
    """Everything that a file may hold at these measured depths. Velocity is 1700 + 0.9 z."""
    angle = md / RADIUS * deviated
    tvd = RADIUS * np.sin(angle) if deviated else md
    reach = RADIUS * (1 - np.cos(angle))
    velocity = 1700 + 0.9 * (tvd - BUSHING)
    twt = 2000 / 0.9 * np.log(velocity / 1700)
    rho = 2100 + 100 * np.sin(md / 20)
    dx, dy = reach * np.sin(BEARING), reach * np.cos(BEARING)
    lengths = {"md": md, "tvd": tvd, "ss": tvd - BUSHING, "z": BUSHING - tvd, "dx": dx, "dy": dy}
    lengths |= {"mdss": md - BUSHING, "x": HEAD[0] + dx, "y": HEAD[1] + dy, "v": velocity}
    return {
        **lengths,
        **{f"{name}_ft": values / FOOT for name, values in lengths.items()},
        **{"twt": twt, "owt": twt / 2, "twt_s": twt / 1000, "owt_s": twt / 2000, "up": -twt},
        **{"inc": np.degrees(angle), "azi": 60 + 0 * md, "true": 57 + 0 * md},
        **{"inc_rad": angle, "azi_rad": BEARING + 0 * md, "n": np.arange(len(md)) + 1},
        **{"dt": 1e6 / velocity, "dt_ft": 1e6 * FOOT / velocity, "dts": 2e6 / velocity},
        **{"rho": rho, "rho_g": rho / 1000, "ai": rho * velocity, "ai_g": rho * velocity / 1000},
        **{"sd": tvd - BUSHING + 200, "slant": twt / 2 + 20, "v_km": velocity / 1000},
    }


def rows(template, md, deviated=False):
    """The template, such as "{md} {twt}", filled for each depth."""
    values = {name: column.round(6).tolist() for name, column in quantities(md, deviated).items()}
    filled = ({name: column[i] for name, column in values.items()} for i in range(len(md)))
    return "".join(template.format(**row) + "\n" for row in filled)


def shots(titles, template="{md} {twt}", levels=LEVELS):
    return f"{titles}\n{rows(template, levels)}"


def survey(titles, template, stations=STATIONS):
    return f"{titles}\n{rows(template, stations, deviated=True)}"


def las(curves, template, well="EKB.M 30 :", version="VERS. 2.0 :", deviated=False):
    head = f"~Version\n{version}\n~Well\nNULL. -999.25 :\nWELL. A-1 :\n{well}\n~Curve\n"
    listed = "".join(f"{curve}{'' if ':' in curve else ' :'}\n" for curve in curves.split(","))
    return f"{head}{listed}~ASCII\n{rows(template, LOG_DEPTHS, deviated)}"


def write_cube(in_feet=False):
    def coordinates(row, column):
        point = (500_000 + BIN * column, 6_000_000 + BIN * row)
        x, y = (round(metres / (FOOT if in_feet else 1)) for metres in point)
        return {181: x, 185: y}

    write_segy("in.sgy", np.ones((16, 22, 12)), start=400, interval=60_000, headers=coordinates)
    with Path("in.sgy").open("r+b") as file:
        file.seek(3254)  # the measurement system
        file.write((2 if in_feet else 1).to_bytes(2))
    return open_volume(Path("in.sgy").resolve(), ReadOptions())


def read(volume, log=None, checkshot="", deviation=None, **cells):
    """The well from these texts, with clean files for the rest. `checkshot=None` gives none."""
    deviated = deviation is not None
    texts = {
        "las": log or las("DEPT.M,DT.US/M,RHOB.K/M3", "{md} {dt} {rho}", deviated=deviated),
        "checkshot": checkshot
        if checkshot != ""
        else "MD TWT\n" + rows("{md} {twt}", LEVELS, deviated),
        "deviation": deviation,
    }
    cells = {"inline": 104, "crossline": 208} | cells
    for column, text in texts.items():
        if text is not None:
            Path(f"{column}.txt").write_text(text, encoding="utf-8")
            cells[column] = f"{column}.txt"
    Path("wells.csv").write_text(f"{';'.join(cells)}\n{';'.join(map(str, cells.values()))}\n")
    (well,) = read_wells(Path("wells.csv"), volume)
    return well


def warnings_of(well):
    return [note for note in well.notes if note.startswith("warning")]


def assert_right(well, deviated=False):
    """To within the error of straight lines between levels 100 m apart."""
    truth = quantities(LOG_DEPTHS, deviated)
    np.testing.assert_allclose(well.positions, truth["twt"], atol=1.2)
    np.testing.assert_allclose(well.log, truth["ai"], rtol=1e-4)
    times = 400 + 60 * np.arange(12)
    for places, offset in ((well.rows, "dy"), (well.columns, "dx")):
        expected = 4 + np.interp(times, truth["twt"], truth[offset]) / BIN
        assert np.abs(places - expected).max() < 0.56
