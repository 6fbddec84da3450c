"""Records: the objects of a report's JSON, with the types that their classes declare.

A class's annotations say how to read each field. One that the JSON leaves out is None, or an empty list. One that the
class does not declare is kept as the JSON has it, so a report can gain fields without a change here.
"""

import types
import typing
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Annotated, Any, NamedTuple

from ._errors import Advice, advice_in
from ._formula import Formula
from ._graph import Naming
from ._job import Json

# The user's own object where the model was made in Python, and else its name. The mark is a field of `Naming`.
State = Annotated[Any, "states"]
Input = Annotated[Any, "inputs"]
Output = Annotated[Any, "outputs"]

# What the native module adds for printing.
_HIDDEN = ("text", "html")


class Scope(NamedTuple):
    """The namings of a call's models, and the one that a part of its report is about."""

    models: Mapping[str, Naming]
    naming: Naming

    def about(self, name: object) -> "Scope":
        return Scope(self.models, self.models[name]) if isinstance(name, str) and name in self.models else self


_Reader = Callable[[Any, Scope], Any]


def _own(value: Any, table: Mapping[str, Any]) -> Any:
    """A joint action is an object with a name for each agent."""
    if isinstance(value, dict):
        return {agent: table.get(name, name) for agent, name in value.items()}
    return table.get(value, value)


def _reader(kind: Any) -> _Reader | None:
    """None for what stays as it is."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is Annotated:
        return lambda value, scope: _own(value, getattr(scope.naming, arguments[1]))
    if origin in (typing.Union, types.UnionType):
        return _reader(arguments[0])
    if origin is list and arguments[0] is Advice:
        return lambda value, _: advice_in(value)
    if origin is list:
        read = _reader(arguments[0])
        return None if read is None else lambda value, scope: [read(item, scope) for item in value]
    if kind is Formula:
        return lambda value, _: Formula(value)
    return kind if origin is None and isinstance(kind, type) and issubclass(kind, Record) else None


@cache
def _plan(kind: type) -> dict[str, tuple[_Reader | None, bool]]:
    """For each declared field, its reader and whether it is a list."""
    hints = typing.get_type_hints(kind, include_extras=True)
    return {name: (_reader(hint), typing.get_origin(hint) is list) for name, hint in hints.items()}


class Record(Mapping[str, Any]):
    """A read-only part of a result. Its fields are attributes and also keys, so a list of records is a table."""

    def __init__(self, data: Json, scope: Scope) -> None:
        plan, fields = _plan(type(self)), self.__dict__
        scope = scope.about(data.get("name"))
        for name, (read, is_list) in plan.items():
            value = data.get(name)
            if value is None:
                fields[name] = [] if is_list else None
            else:
                fields[name] = value if read is None else read(value, self._scope_of(name, data, scope))
        for name, value in data.items():
            if name not in plan:
                fields[f"_{name}" if name in _HIDDEN else name] = value

    def _scope_of(self, field: str, data: Json, scope: Scope) -> Scope:
        return scope

    def __getitem__(self, name: str) -> Any:
        return self.__dict__[name]

    def __iter__(self) -> Iterator[str]:
        return (name for name in self.__dict__ if not name.startswith("_"))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a result is read-only")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self.items())})"

    def __str__(self) -> str:
        """As the command line prints it, if it does."""
        return str(self.__dict__["_text"]).rstrip() if "_text" in self.__dict__ else repr(self)

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        printer.text(str(self))
