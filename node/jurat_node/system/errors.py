from collections.abc import Iterator
from contextlib import contextmanager


class NodeError(Exception):
    """The node cannot do this as it is set up. The message tells the operator why."""


def first_of(error: BaseException) -> BaseException:
    """The first error in a group, however deeply nurseries have wrapped it."""
    return first_of(error.exceptions[0]) if isinstance(error, BaseExceptionGroup) else error


@contextmanager
def ungrouping(*expected: type[BaseException]) -> Iterator[None]:
    """Of a group that holds only expected errors, raise the first by itself.

    `except*` would not do: before Python 3.11.4 it puts what its handler raises in a group again.
    """
    try:
        yield
    except BaseExceptionGroup as group:
        if group.split(expected)[1] is not None:
            raise
        first = first_of(group)
        raise first from first.__cause__
