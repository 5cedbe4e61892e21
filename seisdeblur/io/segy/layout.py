"""Where a SEG-Y file keeps its traces. Headers are believed only if they fit the file's size."""

from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import BinaryIO

import numpy as np

from seisdeblur.arrays import Bytes, Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.segy.samples import FORMATS, width

TEXT, FILE_HEADER, TRACE_HEADER = 3200, 3600, 240
FORMAT_BYTE, SAMPLES_BYTE, INTERVAL_BYTE = 3225, 3221, 3217
TRACE_SAMPLES_BYTE = 115
LAST_WORD_BYTE = 237  # where the last 4-byte field of a trace header starts
_MAX_TEXT_HEADERS = 10_000
# A format of each width, and the codes to suggest for that width.
_USUAL_FORMATS = {
    5: "5 (IEEE), 1 (IBM) or 2 (integers)",
    3: "3, or 11 if unsigned",
    8: "8, or 16 if unsigned",
    6: "6, or 9 for integers",
    7: "7, or 15 if unsigned",
}
# The standard stops at 10,000, and has no 0, which is common all the same.
_SIZES = (0, 1, 10, 100, 1000, 10_000)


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
    if size < FILE_HEADER:
        raise SeisdeblurError(
            f"{path}: not SEG-Y, or truncated: its {size} bytes are fewer than the 3600 of the "
            "file headers. Give a complete SEG-Y, ZGY or NumPy file."
        )
    with path.open("rb") as file:
        head = np.frombuffer(file.read(FILE_HEADER), np.uint8)[None]
        order, code = _order_and_format(path, head, sample_format)
        texts = int(field(head, 3505, order + "i2")[0])
        start = FILE_HEADER + TEXT * (_count_stanzas(file) if texts == -1 else max(texts, 0))
        if size in (start, FILE_HEADER):
            raise SeisdeblurError(f"{path}: has file headers but no traces. Export it again.")

        # Several may fit by chance. The right one finds the same fields in every trace header.
        fits = _fitting(file, size, head, order, code, start)
        if agreed := [layout for layout in fits if _headers_agree(file, layout)]:
            return agreed[0]
        others = [
            layout
            for other in _USUAL_FORMATS
            for layout in _fitting(file, size, head, order, other, start)
            if layout.n_traces > 1 and _headers_agree(file, layout)
        ]
        if fits and (sample_format or not others):
            return fits[0]

    count = int(field(head, SAMPLES_BYTE, order + "u2")[0])
    trace_size = TRACE_HEADER + count * width(code)
    n_traces, left = divmod(max(size - start, 0), trace_size)
    sums = (
        f"{size:,} bytes are {start:,} of headers, {n_traces:,} whole traces of {trace_size:,} "
        f"bytes ({count} samples in format {code}) and {left:,} bytes over"
    )
    if others:
        found = others[0].format
        raise SeisdeblurError(
            f"{path}: truncated, or its format code is wrong: {sums}. Its trace headers fit "
            f"{width(found)}-byte samples: add --sample-format {_USUAL_FORMATS[found]}."
        )
    raise SeisdeblurError(
        f"{path}: truncated, or its traces vary in length: {sums}. Copy or export it again, or if "
        "its format code is wrong, name the true one with --sample-format."
    )


def _fitting(
    file: BinaryIO, size: int, head: Bytes, order: str, code: int, usual_start: int
) -> list[Layout]:
    """The layouts in which whole traces of this format fill the file, the likeliest first."""

    def number(byte: int, kind: str) -> int:
        return int(field(head, byte, order + kind)[0])

    # Fields of revision 2 are junk in many older files, so each is only a candidate.
    starts = [usual_start, number(3521, "u8"), FILE_HEADER]
    extras = [0, *(n for n in (number(3507, "i4"), number(3507, "i2")) if 0 < n < 100)]
    trailers = [0, TEXT * max(number(3529, "i4"), 0)]
    fits = []
    for start in (start for start in starts if FILE_HEADER <= start < size - TRACE_HEADER):
        file.seek(start)
        first_header = np.frombuffer(file.read(TRACE_HEADER), np.uint8)[None]
        in_trace = int(field(first_header, TRACE_SAMPLES_BYTE, order + "u2")[0])
        counts = [n for n in (number(SAMPLES_BYTE, "u2"), number(3269, "i4"), in_trace) if n > 0]
        for count, extra, trailer in product(counts, extras, trailers):
            header = TRACE_HEADER * (1 + extra)
            n_traces, left = divmod(size - start - trailer, header + count * width(code))
            if n_traces > 0 and not left:
                fits.append(Layout(order, code, start, header, count, n_traces))
    return fits


def _order_and_format(path: Path, head: Bytes, override: int | None) -> tuple[str, int]:
    codes = {order: int(field(head, FORMAT_BYTE, order + "u2")[0]) for order in "><"}
    order = min(codes, key=codes.__getitem__)
    code = codes[order] if override is None else override
    if code in FORMATS:
        return order, code
    if override is None and not 0 < code <= 16:
        raise SeisdeblurError(
            f"{path}: not SEG-Y: bytes 3225-3226 hold no sample format code. Give a SEG-Y, ZGY or "
            "NumPy file, or name the format with --sample-format."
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


def are_scalars(values: Integers) -> bool:
    return bool(np.isin(np.abs(values), _SIZES).all())


def scalar_factor(scalars: Integers) -> Floats:
    """A negative scalar divides, and 0 means 1."""
    size: Floats = np.maximum(np.abs(scalars.astype(float)), 1)
    return np.where(scalars < 0, 1 / size, size)
