"""Operations that change the outputs of another operation, or add to them."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from seisdeblur.arrays import Array
from seisdeblur.engine.operation import Arrays, Operation


class Wrapper(Operation):
    """Declares what the operation inside it declares, until a subclass changes that."""

    def __init__(self, inner: Operation, *added_outputs: str) -> None:
        self.inner, self.outputs = inner, (*inner.outputs, *added_outputs)
        self.volume, self.footprint, self.draft = inner.volume, inner.footprint, inner.draft
        self.recipe, self.facts = inner.recipe, inner.facts


class OnDemand(Mapping[str, Array]):
    """The arrays that are `ready`, and `make(name)` for each of `names`, afresh at every reading.

    So a chunk never holds them all at once. Unpacking it, as in {**outputs}, makes them all.
    """

    def __init__(self, ready: Arrays, names: Iterable[str], make: Callable[[str], Array]) -> None:
        self._ready, self._names, self._make = ready, dict.fromkeys(names), make

    def __getitem__(self, name: str) -> Array:
        return self._make(name) if name in self._names else self._ready[name]

    def __contains__(self, name: object) -> bool:
        return name in self._names or name in self._ready

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys(self._ready) | self._names)

    def __len__(self) -> int:
        return len(list(iter(self)))
