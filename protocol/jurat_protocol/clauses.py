"""A step that versions of the rules take so differently that no parameter can tell them apart."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Concatenate, Generic, ParamSpec, TypeVar

from jurat_protocol.state import State

P = ParamSpec("P")
R = TypeVar("R")


@dataclass(frozen=True)
class Clause(Generic[P, R]):
    """Calling it runs whichever clause has its name in the rulebook that is in force."""

    name: str
    body: Callable[Concatenate[State, P], R]

    def __call__(self, state: State, *args: P.args, **kwargs: P.kwargs) -> R:
        in_force: Clause[P, R] = state.rules.get_all(Clause)[self.name]
        return in_force.body(state, *args, **kwargs)


def clause(name: str) -> Callable[[Callable[Concatenate[State, P], R]], Clause[P, R]]:
    return lambda body: Clause(name, body)
