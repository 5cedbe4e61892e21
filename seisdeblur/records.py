"""Records cross the layers as dataclasses, and become JSON here, at the edge."""

import dataclasses
import json
import math
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import TypeAdapter

Record = TypeVar("Record")


def plain(value: object) -> Any:
    """A record as the lists and dictionaries of JSON. A number that is not finite becomes None."""
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path | range) else value


def from_plain(kind: type[Record], value: object) -> Record:
    """Raises ValueError if the value is no such record."""
    return TypeAdapter(kind).validate_python(value)


def as_json(record: object) -> str:
    return json.dumps(plain(record), indent=2, allow_nan=False) + "\n"


def number(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return "not defined"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.3g}"
