"""Pictures as the JSON that explorer.js reads, within a given size."""

import base64
import json
import zlib
from typing import Any

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.reports.apply.explorer.pictures import Picture

LONGEST_NAME = 60

# The leading bytes of a float32 that are kept. Two give a number to 0.4 %, and three to 0.002 %.
_WIDTHS = {"before": 3, "truth": 3, "correction": 2, "uncertainty": 2}


def packed_within(pictures: list[Picture], most_bytes: int) -> str:
    """A JSON list, safe inside a script element. The largest picture is thinned until all fit."""
    pictures, texts = list(pictures), [_as_json(picture) for picture in pictures]
    while sum(len(text) + 1 for text in texts) >= most_bytes:
        largest = max(range(len(texts)), key=lambda index: len(texts[index]))
        if pictures[largest].layers["before"].size == 1:
            raise ValueError(f"{len(pictures)} pictures do not fit into {most_bytes} bytes")
        pictures[largest] = pictures[largest].thinned()
        texts[largest] = _as_json(pictures[largest])
    return f"[{','.join(texts)}]"


def _as_json(picture: Picture) -> str:
    record = {
        "group": picture.group,
        "title": picture.title[:LONGEST_NAME],
        "x": [{"label": label, "values": _axis(values)} for label, values in picture.x.items()],
        "y": [{"label": label, "values": _axis(values)} for label, values in picture.y.items()],
        "layers": {name: _packed(v, _WIDTHS[name]) for name, v in picture.layers.items()},
        "steps": picture.steps,
        "isPlan": picture.is_plan,
        "horizons": {name: _packed(values, 3) for name, values in picture.horizons.items()},
        "marks": [vars(mark) | {"name": mark.name[:LONGEST_NAME]} for mark in picture.marks],
        "path": None if picture.path is None else _packed(picture.path, 3),
        "log": None if picture.log is None else _packed(picture.log, 3),
    }
    return json.dumps(record, separators=(",", ":")).replace("<", "\\u003c")


def _axis(values: Floats | Integers) -> Any:
    """Line numbers may have more digits than a float32."""
    return values.tolist() if values.dtype.kind in "iu" else _packed(values, 4)


def _packed(values: Floats | Integers, width: int) -> dict[str, Any]:
    """Floats rounded to their first bytes. All first bytes come first, since they are so alike."""
    floats = np.where(np.isfinite(values), values, np.nan).astype(np.float32).ravel()
    rounded = floats.view(np.uint32) + np.uint32(256 ** (4 - width) // 2)
    planes = rounded.astype(">u4").view(np.uint8).reshape(-1, 4).T[:width]
    # A search for repeats takes three times as long as this, and finds hardly any.
    deflater = zlib.compressobj(1, strategy=zlib.Z_RLE)
    data = deflater.compress(planes.tobytes()) + deflater.flush()
    return {"width": width, "packed": base64.b64encode(data).decode()}
