"""The header fields that a run sets itself, as segyio reads them."""

import numpy as np
import pytest
import segyio
from helpers import write_segy
from segyio import BinField, TraceField

pytestmark = pytest.mark.usefixtures("no_figures")


def test_a_window_sets_every_sample_count_and_a_scaled_delay(cube, cli):
    tenths = {TraceField.ScalarTraceHeader: -10}
    source = write_segy("in.sgy", cube[:1, :4], start=1000, headers=lambda *_: tenths)
    cli("apply", source, "out.sgy", "--window", "120:200")
    with segyio.open("out.sgy", ignore_geometry=True) as file:
        assert file.bin[BinField.Samples] == 21
        for header in file.header:
            assert header[TraceField.TRACE_SAMPLE_COUNT] == 21
            assert header[TraceField.DelayRecordingTime] == 1200
            assert header[TraceField.ScalarTraceHeader] == -10


def test_lines_and_traces_of_an_array_count_from_one(cube, cli):
    np.save("in.npy", cube[:2, :3])
    cli("apply", "in.npy", "out.sgy", "--interval", 4)
    with segyio.open("out.sgy") as file:
        assert (list(file.ilines), list(file.xlines)) == ([1, 2], [1, 2, 3])
        assert list(file.attributes(TraceField.TRACE_SEQUENCE_LINE)[:]) == [1, 2, 3, 4, 5, 6]
