"""A key that has not joined, and accounts that may not do everything."""

import pytest
from playwright.sync_api import expect

from jurat_devnet.seeding import fiction
from jurat_devnet.waiting import wait_for
from jurat_node.formats.notation import parse_address
from jurat_node.rpc.methods.accounts import account_get, wallet_list
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.identity.joining import Sponsor
from jurat_protocol.values import CREDIT
from tests.functional.support import jurat
from tests.sharing.cases import contest
from tests.web.test_pages import list_full_pages


@pytest.fixture
def arrive(devnet, visit):
    """Makes a key on node1, and opens the page as it."""

    def open_page(name, **options):
        made = jurat("wallet", "new", name, "--home", devnet.get_home("node1").path)
        address, client = parse_address(made["address"]), devnet.get_client("node1")
        wait_for(
            "the key", lambda: address in (a.address for a in client.call_for_all(wallet_list))
        )
        visitor = visit(devnet, **options)
        visitor.page.get_by_label("Acting as").select_option(label=name)
        return visitor, address

    return open_page


def test_a_key_that_has_not_joined_reads_everything_and_joins(devnet, visit, arrive):
    nina, address = arrive("nina")
    banner = nina.page.get_by_role("banner")
    expect(banner).to_contain_text("have not joined yet")
    mine = {
        "inbox": "join first",
        "people?view=mine": "operator1",
        "people/dave?view=mine": "Trust",
    }
    for path, text in (list_full_pages(devnet) | mine).items():
        nina.go(path)
        nina.sees(text)
        expect(nina.main.locator("textarea")).to_have_count(0)

    banner.get_by_role("link", name="See how to join").click()
    nina.sees("Give the address above to a member.")
    expect(nina.main.get_by_role("button")).to_have_count(0)
    nina.audit()
    alice = visit(devnet)
    alice.go("people/nina")
    alice.unfold("Send credits").get_by_label("Credits").fill("50")
    alice.submit("Send", "The credits are sent.")
    assert alice.questions[0].startswith("Send 50 credits to nina (0x")

    nina.submit("Pay the deposit and join", "You have joined.")
    assert devnet.get_client("node1").call(account_get, address).exists
    expect(banner).not_to_contain_text("have not joined yet")
    nina.go("publish")
    nina.main.get_by_label("Your claim").fill("An invented newcomer has arrived.")
    nina.submit("Publish", "Your claim is published.")


def test_a_form_that_must_fail_gives_way_to_the_reason(devnet, visit, arrive):
    claim, panel = contest(devnet, "The fictional Quillhaven lock was rebuilt.")
    juror = devnet.get_account(panel.seats[0].juror.address)
    desk = visit(devnet, juror.node)
    desk.act_as(juror.name)
    desk.go(f"claims/{claim.hex()}")
    expect(fold := desk.unfold("Challenge this claim")).to_contain_text("cannot become a party")
    expect(fold.get_by_role("button")).to_have_count(0)

    desk, address = arrive("omar")
    devnet.send("alice", Sponsor(address))
    for path in (f"claims/{claim.hex()}", "publish", "inbox", f"people/0x{'2' * 40}"):
        desk.go(path)
        desk.sees("This takes a verified identity")
        for words in ("and challenge", "Bond, in credits", "Offer to", "Sponsor them", "Your bet"):
            expect(desk.main).not_to_contain_text(words)
    desk.go("claims")
    for step in ("DoneOpen an account", "To doBe trusted or verified", "To doHold 1 credit"):
        expect(desk.card("Before you can stake or serve")).to_contain_text(step)
    desk.audit()


def test_a_settled_claim_can_still_be_reopened(devnet, visit):
    dave = visit(devnet, "node2")
    dave.act_as("dave")
    dave.go("claims?status=upheld")
    dave.follow(fiction.SETTLED_CASES[1].text)
    expect(dave.unfold("Reopen it with new evidence")).to_contain_text("Stake and reopen")


def test_a_retraction_is_asked_about_and_then_named(devnet, visit):
    claim = devnet.send("alice", PublishClaim("An invented slip of the pen.", CREDIT)).id
    alice = visit(devnet)
    alice.go(f"claims/{claim.hex()}")
    alice.unfold("Take it back")
    alice.submit("Retract the claim", "The claim is retracted.")
    assert alice.questions == ["Retract this claim? That cannot be undone."]
    expect(alice.main.get_by_role("heading", name="Retracted")).to_be_visible()


def test_the_page_speaks_of_credits_and_of_fields_by_their_labels(devnet, visit):
    alice = visit(devnet)
    alice.sees("have staked credits on")
    alice.go("publish")
    alice.main.get_by_label("Your claim").fill("A made-up page says so.")
    alice.main.get_by_label("The page that it is about").fill("javascript:1")
    alice.press("Publish")
    expect(alice.main.get_by_role("alert")).to_contain_text("The page that it is about: 'java")
