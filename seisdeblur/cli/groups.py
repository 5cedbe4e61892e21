"""Groups of options, so that each is declared once for all the commands that take it."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any

Function = Callable[..., Any]


def with_groups(**groups: Function) -> Callable[[Function], Function]:
    """Replace some parameters of a command by those of the functions that make their values.

    A group may itself have groups.

    >>> def size(rows=2, columns=3):
    ...     return rows * columns
    >>> @with_groups(cells=size)
    ... def show(name, cells):
    ...     print(name, cells)
    >>> signature(show)
    <Signature (*, name, rows=2, columns=3)>
    >>> show(name="grid", rows=4, columns=5)
    grid 20
    """

    def decorate(command: Function) -> Function:
        @wraps(command)
        def call(**values: Any) -> Any:
            for name, group in groups.items():
                options = {option: values.pop(option) for option in signature(group).parameters}
                values[name] = group(**options)
            return command(**values)

        parameters: list[Parameter] = []
        for name, own in signature(command).parameters.items():
            parameters += signature(groups[name]).parameters.values() if name in groups else [own]
        by_keyword = [each.replace(kind=Parameter.KEYWORD_ONLY) for each in parameters]
        vars(call)["__signature__"] = Signature(by_keyword)  # Typer reads both of these
        call.__annotations__ = {each.name: each.annotation for each in parameters}
        return call

    return decorate
