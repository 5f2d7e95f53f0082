"""What things weigh in a block's budget of work. A unit is about a microsecond of a node's time.

Tables, events, records and their links are counted without being asked. A rule declares whatever
else is slow, like a signature or a long loop, with `state.spend(units)` just before it is done.
The count is part of the rules: it follows from the state and the block alone, takes the slowest
path for granted, and is never given back, not even when the record is refused.
"""

READ = 2
FETCH = 4
"""More for a row that the block has not read before, and for each row of a scan."""
FETCHED_BYTES_PER_UNIT = 32
SCAN = 15
WRITTEN_ROWS_PER_UNIT = 16
"""A scan passes over all that the block has written to its table."""
WRITE = 10
EVENT = 10

RECORD = 50
"""To decode a record and check its signature, whether or not this node has done so before."""
RECORD_BYTES_PER_UNIT = 8

ED25519_CHECK = 6_000
"""What a signature costs if libsodium turns it down, which its sender can bring about."""
RING_MEMBER = 300
CURVE_MULTIPLICATION = 80
"""On secp256k1, with parsing the point and adding the product to another."""
INTERPOLATED_SHARE = 30


def weigh_records(count: int, size_bytes: int) -> int:
    return count * RECORD + size_bytes // RECORD_BYTES_PER_UNIT


def weigh_link(url: str) -> int:
    """To normalise it. Escapes and other scripts may lead to Punycode, which is quadratic."""
    return len(url) * (3 if url.isascii() and "%" not in url else 50)
