class NodeError(Exception):
    """The node cannot do this as it is set up. The message tells the operator why."""


def first_of(error: BaseException) -> BaseException:
    """The first error in a group, however deeply nurseries have wrapped it."""
    return first_of(error.exceptions[0]) if isinstance(error, BaseExceptionGroup) else error
