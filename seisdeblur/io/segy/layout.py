"""Where a SEG-Y file keeps its traces. Headers are believed only if they fit the file's size."""

from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import BinaryIO

import numpy as np

from seisdeblur.arrays import Bytes, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.segy.samples import FORMATS, width

TEXT, FILE_HEADER, TRACE_HEADER = 3200, 3600, 240
FORMAT_BYTE, SAMPLES_BYTE, INTERVAL_BYTE = 3225, 3221, 3217
_MAX_TEXT_HEADERS = 10_000


@dataclass(frozen=True)
class Layout:
    order: str  # > for big-endian, < for little-endian
    format: int
    first_trace: int  # bytes before the first trace
    trace_header: int  # bytes before the samples of each trace
    n_samples: int
    n_traces: int

    @property
    def trace_size(self) -> int:
        return self.trace_header + self.n_samples * width(self.format)


def field(headers: Bytes, byte: int, kind: str) -> Integers:
    """A view of one field in each row of (n, n_bytes) headers. `kind` is a dtype, such as >i4."""
    return headers[:, byte - 1 : byte - 1 + int(kind[2])].view(kind)[:, 0]


def read_layout(path: Path, sample_format: int | None = None) -> Layout:
    size = path.stat().st_size
    with path.open("rb") as file:
        head = np.frombuffer(file.read(FILE_HEADER), np.uint8)[None]
        if size < FILE_HEADER:
            raise SeisdeblurError(
                f"{path}: not SEG-Y, or truncated: its {size} bytes are fewer than the 3600 of the "
                "file headers. Give a complete SEG-Y or NumPy file."
            )
        order, code = _order_and_format(path, head, sample_format)

        def number(byte: int, kind: str) -> int:
            return int(field(head, byte, order + kind)[0])

        # Fields of revision 2 are junk in many older files, so each is only a candidate.
        texts = number(3505, "i2")
        texts = _count_stanzas(file) if texts == -1 else max(texts, 0)
        starts = [FILE_HEADER + TEXT * texts, number(3521, "u8"), FILE_HEADER]
        extras = [0, *(n for n in (number(3507, "i4"), number(3507, "i2")) if 0 < n < 100)]
        trailers = [0, TEXT * max(number(3529, "i4"), 0)]
        fits = []
        for start in (start for start in starts if FILE_HEADER <= start < size - TRACE_HEADER):
            file.seek(start)
            in_trace = int(
                field(np.frombuffer(file.read(TRACE_HEADER), np.uint8)[None], 115, order + "u2")[0]
            )
            counts = [
                n for n in (number(SAMPLES_BYTE, "u2"), number(3269, "i4"), in_trace) if n > 0
            ]
            for count, extra, trailer in product(counts, extras, trailers):
                header = TRACE_HEADER * (1 + extra)
                n_traces, left = divmod(size - start - trailer, header + count * width(code))
                if n_traces > 0 and not left:
                    fits.append(Layout(order, code, start, header, count, n_traces))
        if fits and size != starts[0]:
            # Several may fit by chance. The right one finds the same fields in every trace header.
            return max(fits, key=lambda layout: _headers_agree(file, layout))

    if size in (starts[0], FILE_HEADER):
        raise SeisdeblurError(f"{path}: has file headers but no traces. Export it again.")
    count = number(SAMPLES_BYTE, "u2")
    trace_size = TRACE_HEADER + count * width(code)
    raise SeisdeblurError(
        f"{path}: truncated, or its traces vary in length: {size:,} bytes is not {starts[0]:,} of "
        "headers plus "
        f"whole traces of {trace_size:,} bytes ({count} samples in format {code}). Copy or export "
        "it again."
    )


def _order_and_format(path: Path, head: Bytes, override: int | None) -> tuple[str, int]:
    codes = {order: int(field(head, FORMAT_BYTE, order + "u2")[0]) for order in "><"}
    order = min(codes, key=codes.__getitem__)
    code = codes[order] if override is None else override
    if code in FORMATS:
        return order, code
    if override is None and not 0 < code <= 16:
        raise SeisdeblurError(
            f"{path}: not SEG-Y: bytes 3225-3226 hold no sample format code. Give a SEG-Y or NumPy "
            "file, or name the format with --sample-format."
        )
    raise SeisdeblurError(
        f"{path}: sample format {code} is not supported. Use 1-3, 5-12, 15 or 16: export the file "
        "again, or correct the code with --sample-format."
    )


def _count_stanzas(file: BinaryIO) -> int:
    file.seek(FILE_HEADER)
    for count in range(1, _MAX_TEXT_HEADERS):
        block = file.read(TEXT)
        if any("endtext" in block.decode(codec).lower() for codec in ("latin-1", "cp037")):
            return count
        if len(block) < TEXT:
            break
    return 0


def _headers_agree(file: BinaryIO, layout: Layout) -> bool:
    """Whether the first and a few later traces state one sample count and interval."""
    fields = set()
    for trace in {0, 1, 2, layout.n_traces // 2, layout.n_traces - 1}:
        file.seek(layout.first_trace + min(trace, layout.n_traces - 1) * layout.trace_size + 114)
        fields.add(file.read(4))
    return len(fields) == 1
