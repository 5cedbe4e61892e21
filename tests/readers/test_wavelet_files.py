"""A Ricker wavelet in each program's layout must come back as the formula gives it."""

from pathlib import Path

import numpy as np
import pytest
from helpers import cause_in, write_segy

from seisdeblur import SeisdeblurError
from seisdeblur.readers.wavelets.reader import read_wavelet


def ricker(ms):
    phase = (np.pi * 30 * np.asarray(ms) / 1000) ** 2
    return (1 - 2 * phase) * np.exp(-phase)


def rows(template, start=-64, step=4, end=64):
    times = np.arange(start, end + step / 2, step)
    return "".join(
        template.format(t=t, s=t / 1000, late=t - start, n=n + 1, a=ricker(t)) + "\n"
        for n, t in enumerate(times)
    )


EARLY = rows("{a:.7f}", -48, 2, 120)  # 85 samples, with time zero at the 25th
WAVELETS = [
    rows("{a:.7f}"),
    "Amplitude\n" + rows("{a:.7f}").replace(".", ","),
    "33\n" + rows("{a:.6E}").replace("E", "D"),
    rows("{a:.7f}").replace("\n", " "),
    "30 Hz Ricker\n" + rows("{t} {a:.7f}", -48, 2, 120),
    rows("{a:.7f},{s}", step=1),
    rows("{late} {a:.7f}", step=2),
    rows("{late:.0f} {a:.7f}", step=1),
    rows("{n} {a:.7f}"),
    "Sample;Amplitude\n" + rows("{n};{a:.7f}"),
    "# dt = 0.002 s\n" + rows("{n} {a:.7f}", step=2),
    ",Time (ms),Amplitude\n" + rows("{n},{t},{a:.7f}", -48, 1, 120),
    "Sample interval (ms): 2\nStart time: -48\nNumber of samples: 85\n" + EARLY,
    "Sample rate,2\nZero sample,25\n" + EARLY,
    "# Sample rate = 2 ms\n# Zero time = 48 ms\n" + EARLY,
    "# Sample rate: 2\n# Time zero: 25\n" + EARLY,
    "# Sample rate: 2\n# Time zero sample: 25\n" + EARLY,
    "% Ricker of 30 Hz, sampled at 2 ms\n" + rows("{a:.7f}", step=2),
    "# Sample rate: 500 Hz\n" + rows("{a:.7f}", step=2),
    "-48.0 2.0 85\n" + EARLY,
    "65 2\n" + rows("{a:.7f}", step=2),
    "Landmark ASCII Wavelet\n85\n25\n2.00\n" + EARLY,
    "Landmark ASCII Wavelet\n85 24 2\n" + EARLY.replace("\n", " ", 40),
    "85\n25\n2\n" + EARLY,
    '"* Format:\n"* 1 line with start time\n"wavelet", "none", "time", "s"\n-0.048\n0.002\n85\n'
    + EARLY,
    "#STRATA_WHIST\nExtracted from 3 wells\n2024\n#STRATA_WPARAMS\n~SR 2\n~TZ 25\n~NS 85\n~PR 0\n"
    + EARLY,
    "WAVELET-NAME  w 1\nWAVELET-TFS   -48.0\nSAMPLE-RATE   2.0\nWAVELET-DESC\n Sample rate: 0.002\n"
    "EOH\n" + rows("{late} {a:.7f}", -48, 2, 120) + "EOD\n",
    "dTect V7\nWavelet\nMon 01 Jan 2024, 12:00:00\n!\nLength: 85\nIndex First Sample: -24\n"
    "Sample Rate: 2\n!\n" + EARLY,
    "Name: w\n\nWavelet Data:\nTotal Samples: 85\nSample Interval: 2\nTime Zero Sample: 24\n"
    "--------\n" + rows("{late} {a:.7f}", -48, 2, 120),
]


def assert_is_ricker(taps):
    assert len(taps) >= 33
    times = 4 * (np.arange(len(taps)) - len(taps) // 2)
    np.testing.assert_allclose(taps, ricker(times), atol=1e-5)


@pytest.mark.parametrize("number", range(len(WAVELETS)))
def test_text_layouts(number):
    Path("w.txt").write_text(WAVELETS[number])
    assert_is_ricker(read_wavelet(Path("w.txt"), 4))


@pytest.mark.parametrize(("first", "last", "delay"), [(-48, 120, -48), (-64, 64, 0)])
def test_one_trace_of_segy(first, last, delay, caplog):
    trace = ricker(np.arange(first, last + 1, 2))
    write_segy("w.sgy", trace[None, None], start=delay, interval=2000)
    with caplog.at_level("INFO", "seisdeblur"):
        assert_is_ricker(read_wavelet(Path("w.sgy"), 4))
    assert ("the middle" in caplog.text) == (delay == 0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Landmark ASCII Wavelet\n86\n25\n2\n" + EARLY, "85 amplitudes"),
        ("2\n" + EARLY, "part of a header"),
        ("2 -48\n" + EARLY, "part of a header"),
        ("[" + rows("{a:.7f}").replace("\n", ", "), "where the other rows have a number"),
        ("~SR 2\n~TZ 99\n" + EARLY, "outside"),
        (rows("{a:.7f}").replace("1.0000000", "n/a"), "line 17"),
        (rows("{t} {a:.7f}").replace("\n0.0 1.0000000", ""), "evenly spaced"),
    ],
    ids=range(7),
)
def test_doubtful_wavelets_are_refused(text, cause):
    Path("w.txt").write_text(text)
    with pytest.raises(SeisdeblurError) as refusal:
        read_wavelet(Path("w.txt"), 4)
    assert cause in cause_in(str(refusal.value))


def test_of_two_middle_samples_the_stronger_is_time_zero():
    for first, last in ((-64, 68), (-68, 64)):
        Path("w.txt").write_text(rows("{late} {a:.7f}", first, 4, last))
        assert_is_ricker(read_wavelet(Path("w.txt"), 4))


def test_of_several_columns_of_amplitudes_the_first_is_used_and_said_to_be(caplog):
    Path("w.txt").write_text(rows("{t} {a:.7f} {a:.1f}"))
    assert_is_ricker(read_wavelet(Path("w.txt"), 4))
    assert "The first is used" in caplog.text


def test_a_wavelet_must_be_one_trace_and_times_need_the_volumes_interval():
    write_segy("w.sgy", np.tile(ricker(np.arange(-64, 65, 4)), (1, 2, 1)))
    with pytest.raises(SeisdeblurError, match="has 2 traces"):
        read_wavelet(Path("w.sgy"), 4)
    Path("w.txt").write_text(rows("{t} {a:.7f}"))
    with pytest.raises(SeisdeblurError, match="that of the volume is unknown"):
        read_wavelet(Path("w.txt"), None)
