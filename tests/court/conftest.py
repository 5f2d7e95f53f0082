import pytest

from jurat_devnet.lab.abuse.court import Court
from jurat_protocol.catalogue import check_invariants


@pytest.fixture
def make():
    """Makes courts on a preset as it is, and checks their invariants in the end."""
    made = []

    def make(jurors=21, **options):
        made.append(
            Court(["alice", "bob", "carol", *(f"viewer{n}" for n in range(7))], jurors, **options)
        )
        return made[-1]

    yield make
    for court in made:
        check_invariants(court.state)
