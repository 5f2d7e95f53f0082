import pytest

from jurat_node.formats.forms import InvalidValue, from_json
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.errors import BlankText
from jurat_protocol.exhibits import DESCRIPTIONS, WAITING, DescribeExhibits, Description
from tests.court.support import BOND, file_called, make_world

DEED, MAP = file_called("deed"), file_called("map")


def describe(world, name, *exhibits):
    world.send(name, DescribeExhibits(tuple(Description(*each) for each in exhibits)))


def publish(world, name, *files):
    return world.send(name, PublishClaim("The field is ours.", BOND, files))


def get_names(world, statement):
    return [each.file_name for each in DESCRIPTIONS.get(world.state, statement) or ()]


def test_each_party_describes_a_file_for_its_own_statement_only():
    world = make_world()
    describe(world, "alice", (DEED, "deed.pdf", "Signed in 1931."))
    describe(world, "bob", (DEED, "forgery.pdf"))
    claim = publish(world, "alice", DEED, MAP)
    challenge = world.send("bob", FileChallenge(claim, "It is forged.", (DEED,)))
    assert DESCRIPTIONS.get(world.state, claim) == (
        (Description(DEED, "deed.pdf", "Signed in 1931."),)
    )
    assert get_names(world, challenge) == ["forgery.pdf"]
    assert WAITING.under(world.state, b"") == []


def test_what_is_cited_can_be_neither_described_nor_renamed():
    world = make_world()
    describe(world, "alice", (DEED, "deed.pdf"))
    claim = publish(world, "alice", DEED, MAP)
    describe(world, "alice", (DEED, "other.pdf"), (MAP, "map.png"))
    assert get_names(world, claim) == ["deed.pdf"]


def test_an_account_has_one_set_waiting_which_it_can_withdraw():
    world = make_world()
    describe(world, "alice", (DEED, "deed.pdf"))
    describe(world, "alice", (MAP, "map.png"))
    assert get_names(world, publish(world, "alice", DEED)) == []
    describe(world, "alice")
    assert get_names(world, publish(world, "alice", MAP)) == []
    with pytest.raises(BlankText):
        describe(world, "alice", (MAP, " "))


@pytest.mark.parametrize(
    "words",
    [{"file_name": name} for name in ("../x", "a\\b", "a\n", "x" * 101)] + [{"caption": "x" * 301}],
)
def test_a_name_is_one_short_line_with_no_path(words):
    with pytest.raises(InvalidValue):
        from_json({"exhibits": [{"cid": DEED, **words}]}, DescribeExhibits)
