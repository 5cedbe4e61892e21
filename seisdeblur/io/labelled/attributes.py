"""The attributes of a result: the input's, but for those that describe the old samples."""

import json
from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any

_STATISTICS = ("statsV1", "percentiles", "actual_range")  # of MDIO, of segysak and of CF
_SEGYSAK = "seisnc"  # its own attributes, as JSON


def renewed(attrs: Mapping[Hashable, Any], n_samples: int, refinement: int) -> dict[Hashable, Any]:
    kept = {name: value for name, value in attrs.items() if name not in _STATISTICS}
    if refinement > 1:
        if "ns" in kept:
            kept["ns"] = n_samples
        if isinstance(interval := kept.pop("sample_rate", None), Real):
            kept["sample_rate"] = float(interval) / refinement
    if _SEGYSAK in kept:
        kept[_SEGYSAK] = _renewed_within(kept[_SEGYSAK], n_samples, refinement)
    return kept


def _renewed_within(packed: Any, n_samples: int, refinement: int) -> Any:
    if isinstance(packed, Mapping):
        return renewed(packed, n_samples, refinement)
    try:
        old = json.loads(packed)
        new = renewed(old, n_samples, refinement)
    except (TypeError, ValueError, AttributeError):  # not segysak's after all
        return packed
    return packed if new == old else json.dumps(new)
