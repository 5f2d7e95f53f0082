import pytest

from jurat_devnet.lab.abuse.pricing import list_abuses


@pytest.mark.parametrize("abuse", list_abuses(), ids=lambda each: each.name)
def test_an_abuse_that_worked_under_version_1_fails_or_loses_money_under_version_2(abuse):
    before, after = abuse.price(1), abuse.price(2)
    assert before.works, before
    assert not after.works or after.cost > max(after.gain, before.cost), after
