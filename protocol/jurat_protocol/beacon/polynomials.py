"""Shamir's sharing: a secret is a polynomial's value at 0, and holder i has its value at i.

Holders are numbered from 1. Any as many shares as there are coefficients give the secret.
"""

from collections.abc import Collection, Sequence
from math import prod


def compute_shares(coefficients: Sequence[int], holders: int, prime: int) -> list[int]:
    """The constant coefficient comes first."""
    return [
        sum(each * index**power for power, each in enumerate(coefficients)) % prime
        for index in range(1, holders + 1)
    ]


def compute_weight(index: int, indexes: Collection[int], prime: int) -> int:
    """Lagrange's: the secret is the sum of these holders' shares, each times its weight."""
    others = [each for each in indexes if each != index]
    return prod(others) * pow(prod(each - index for each in others), -1, prime) % prime
