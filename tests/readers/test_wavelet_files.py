"""A Ricker wavelet in each program's layout must come back as the formula gives it."""

from pathlib import Path

import numpy as np
import pytest
from helpers import cause_in, write_segy

from seisdeblur import SeisdeblurError
from seisdeblur.readers.wavelets.reader import read_wavelet
from seisdeblur.readers.wavelets.text import read_samples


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


PULSE = "0.01\n-0.1\n-0.4\n0.2\n1.0\n0.3\n-0.5\n-0.2\n0.02\n"  # with its peak 4 after the first


@pytest.mark.parametrize(
    ("header", "zero"),
    [
        ("# dt: 2 ms", None),
        ("# dt: 2 ms\n# Start time: -6", 3),
        ("# dt: 2 ms\n# Start time: -0.006", 3),
        ("# dt: 2 ms\n# Start time: -1", 0.5),
        ("# dt: 2 ms\n# Start time: 0", 0),
        ("# Start time: -12", 3),  # at the volume's interval
        ("# dt: 2 ms\n# Zero time: -6 ms", 3),
        ("# dt: 2 ms\n# Zero time: 0.006 s", 3),
        ("# dt: 2 ms\n# Zero time: 8", 4),
        ("# dt: 2 ms\n# Zero time: 5", 4),
        ("# dt: 2 ms\n# Zero time: 4", 4),
        ("# Zero sample: 5", 4),
        ("# Zero sample: 4", 4),
        ("# Zero sample: 3", 2),
        ("# Zero sample: 0", 0),
        ("~SR 2\n~TZ 4", 3),
        ("Time Zero Sample: 3", 3),
        ("Time Zero Sample: 5", 4),
    ],
)
def test_time_zero_is_where_the_header_says_and_the_peak_settles_how_it_counts(header, zero):
    Path("w.txt").write_text(f"{header}\n{PULSE}")
    assert read_samples(Path("w.txt"), 4).zero == zero


@pytest.mark.parametrize(
    "amplitudes",
    [
        [1, -0.6, -0.2, 0.3, 0.1, 0.01, 0, 0, 0],
        [1.5, 0.01, -0.2, 0.3, 0.1, 0.01, 0, 0, 0],
        [40, 1, -300, -900, 2000, -900, -300, 1, 40],
        [0, 0, 0, 1, 0.01, 0, 0, 0, 0],
    ],
    ids=["starts strong", "not whole", "all whole", "a spike further on"],
)
def test_a_first_amplitude_is_not_taken_for_a_header(amplitudes):
    Path("w.txt").write_text("\n".join(map(str, amplitudes)))
    assert read_samples(Path("w.txt"), 4).amplitudes.tolist() == amplitudes


@pytest.mark.parametrize(("header", "warned"), [("9", False), ("9 2", True)])
def test_several_numbers_without_names_are_read_with_a_warning(header, warned, caplog):
    Path("w.txt").write_text(f"{header}\n{PULSE}")
    assert len(read_samples(Path("w.txt"), 4).amplitudes) == 9
    assert ("are read as count, interval" in caplog.text) == warned


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0.5\n-0.5", "at least 3"),
        ("0.5\n" * 10_001, "over 10,000 lines"),
        ("# dt: 0\n" + PULSE, "does not fit"),
        ("# dt: -2\n" + PULSE, "does not fit"),
        ("# Number of samples: 8\n" + PULSE, "has 9 amplitudes"),
        ("Landmark ASCII Wavelet\n9 5 2\n" + PULSE.replace("1.0", "l.0"), "is not an amplitude"),
    ],
    ids=range(6),
)
def test_samples_that_cannot_be_the_whole_wavelet_are_refused(text, cause):
    Path("w.txt").write_text(text)
    with pytest.raises(SeisdeblurError, match=cause):
        read_samples(Path("w.txt"), 4)
