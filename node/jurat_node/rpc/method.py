"""How a method is declared. Its parameters, result, schema and client types follow from that."""

import inspect
from collections.abc import Awaitable, Callable
from functools import cached_property
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, get_type_hints

from jurat_node.formats.forms import Codec, Field, codec_of, object_codec
from jurat_node.service.node import Node

P = ParamSpec("P")
R = TypeVar("R")


class Method(Generic[P, R]):
    def __init__(
        self, handler: Callable[Concatenate[Node, P], Awaitable[R]], needs_token: bool
    ) -> None:
        self.handler = handler
        self.needs_token = needs_token
        self.name = handler.__name__.replace("rpc_", "rpc.")
        self.summary = inspect.cleandoc(handler.__doc__ or "")
        self.signature = inspect.signature(handler)
        if METHODS.setdefault(self.name, self) is not self:
            raise TypeError(f"two methods are called {self.name}")

    @cached_property
    def fields(self) -> list[Field]:
        _node, *parameters = self.signature.parameters.values()
        return [
            Field(each.name, self._hints[each.name], each.default is each.empty)
            for each in parameters
        ]

    @cached_property
    def params(self) -> Codec:
        return object_codec(self.fields, dict)

    @cached_property
    def result(self) -> Codec:
        return codec_of(self._hints["return"])

    @cached_property
    def _hints(self) -> dict[str, Any]:
        return get_type_hints(self.handler, include_extras=True)


METHODS: dict[str, Method[..., Any]] = {}


def public(handler: Callable[Concatenate[Node, P], Awaitable[R]]) -> Method[P, R]:
    """Declare a method that reads, or that passes on what was signed elsewhere."""
    return Method(handler, needs_token=False)


def private(handler: Callable[Concatenate[Node, P], Awaitable[R]]) -> Method[P, R]:
    """Declare a method that uses the node's keys or changes the node, and so needs its token."""
    return Method(handler, needs_token=True)
