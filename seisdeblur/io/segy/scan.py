"""Header fields of every trace, without reading all of a huge file."""

import numpy as np

from seisdeblur.arrays import Integers
from seisdeblur.io.records import Records
from seisdeblur.io.segy.layout import Layout, field

READ_ALL_BELOW_BYTES = 64 * 2**20
_STRIDE = 256


def scan_fields(
    records: Records, layout: Layout, *positions: int, first: int | None = None
) -> list[Integers]:
    """The 4-byte integer at each byte position, as (n_traces,), or of the `first` traces only.

    Line numbers advance evenly along a line. So a large file is read at every 256th trace, and a
    gap is filled in if its ends show that even advance. Any other gap is halved, and tried again.
    """
    n_traces = min(first or layout.n_traces, layout.n_traces)
    values = np.zeros((n_traces, len(positions)), np.int32)

    def read(traces: Integers) -> None:
        for chunk in records.chunks(len(traces)):
            rows = records.read(traces[chunk])
            values[traces[chunk]] = np.stack(
                [field(rows, byte, layout.order + "i4") for byte in positions], axis=1
            )

    if n_traces * records.size < READ_ALL_BELOW_BYTES or n_traces <= _STRIDE:
        read(np.arange(n_traces))
        return list(values.T)

    known = np.unique(np.append(np.arange(0, n_traces, _STRIDE), n_traces - 1))
    read(known)
    probes = known[: -1 : len(known) // 32 + 1]
    read(probes + 1)
    steps, counts = np.unique(
        values[probes + 1].astype(int) - values[probes], axis=0, return_counts=True
    )
    step = steps[counts.argmax()]
    starts, ends = known[:-1], known[1:]
    while len(starts):
        even = (values[ends].astype(int) - values[starts] == np.outer(ends - starts, step)).all(
            axis=1
        )
        for start, end in zip(starts[even], ends[even], strict=True):
            values[start:end] = values[start] + np.outer(np.arange(end - start), step)
        unsettled = ~even & (ends - starts > 1)
        starts, ends = starts[unsettled], ends[unsettled]
        middles = (starts + ends) // 2
        read(middles)
        starts, ends = np.append(starts, middles), np.append(middles, ends)
    return list(values.T)
