"""The page at a gateway, off the usual path: no custodians, no libraries, and answers that lie."""

import pytest
from playwright.sync_api import expect

from jurat_devnet.layout import Plan
from jurat_node.rpc.methods.panels import ballot_cast, panel_get
from jurat_node.wallet.keystore import Keystore
from jurat_protocol.juries.model import Phase
from tests.functional.support import jurat_as, running_devnet
from tests.sharing.cases import wait_for_phase
from tests.web.phone import Phone


@pytest.fixture(scope="module")
def devnet(tmp_path_factory, libraries):
    with running_devnet(tmp_path_factory.mktemp("devnet"), Plan(nodes=1, gateway=True)) as running:
        yield running


@pytest.fixture
def phone(browser, axe, devnet):
    phone = Phone(browser, axe, devnet.get_node("node1").gateway, "Pia")
    yield phone
    phone.page.unroute_all(behavior="ignoreErrors")
    phone.page.context.close()
    assert phone.mishaps == []


def sign_in(phone, devnet, name):
    phone.add_wallet(Keystore(devnet.get_home("node1")).read_key(name))
    phone.open("join")
    phone.press("Sign in with Mock wallet")
    expect(phone.main.get_by_role("heading", level=1)).to_have_text(name)


def alter(phone, method, change):
    """From now on, `change` edits the gateway's results of this method."""

    def reply(route):
        if route.request.method != "POST" or route.request.post_data_json["method"] != method:
            return route.fallback()
        answer = route.fetch().json()
        change(answer["result"])
        return route.fulfill(json=answer)

    phone.page.route(f"{phone.url}/", reply)


def test_a_ballot_with_no_escrow_is_opened_by_its_voter(phone, devnet):
    claim = jurat_as(devnet, "alice", "claim", "publish", "The mill is red.", "--bond", 20)["id"]
    jurat_as(devnet, "bob", "claim", "challenge", claim, "It is blue.")
    seats = wait_for_phase(devnet, bytes.fromhex(claim), Phase.SEALING).seats
    sign_in(phone, devnet, seats[0].juror.name)
    alter(phone, "panel_get", lambda panel: panel.update(custody=None))
    phone.go(f"claims/{claim}")
    phone.main.get_by_label("Refute the claim").check()
    phone.main.get_by_label("Your assessment").fill("  ")
    phone.press("Seal my ballot")
    phone.sees("A ballot with no written assessment would forfeit your bond.")
    phone.main.get_by_label("Your assessment").fill("I walked past it.")
    phone.submit("Seal my ballot", "Your ballot is sealed.")
    phone.go("inbox")
    phone.sees("Come back to your inbox")

    for seat in seats[1:]:
        devnet.get_client().call(
            ballot_cast, bytes.fromhex(claim), "refute", "Blue.", seat.juror.address
        )
    phone.submit("Open my ballot", "Your ballot is open.")
    opened = devnet.get_client().call(panel_get, bytes.fromhex(claim)).seats[0]
    assert (opened.choice, opened.assessment) == ("refute", "I walked past it.")


def test_a_bet_on_a_link_goes_to_no_other_page_unasked(phone, devnet):
    sign_in(phone, devnet, "alice")

    def bet(link):
        phone.go(f"search?q={link}")
        form = phone.unfold("Place a bet")
        form.get_by_role("radio").last.check()
        form.get_by_label("Your bet").fill("5")
        phone.submit("Place the bet", "Your bet is placed.")

    def swap(draft):
        draft["body"] = draft["body"].replace(b"/cheap".hex(), b"/other".hex())

    bet("https://shop.example/first")
    assert phone.questions == []
    alter(phone, "record_prepare", swap)
    bet("https://shop.example/cheap")
    [question] = phone.questions
    assert "shop.example/other" in question


def test_without_the_libraries_the_page_reads_and_says_what_to_do(phone):
    phone.page.route("**/vendor/libraries.js", lambda route: route.fulfill(status=404))
    phone.open("claims")
    expect(phone.main.get_by_role("link", name="Publish a claim")).to_be_visible()
    phone.go("join")
    phone.sees("install npm, run “python -m jurat_node.web.bundle”")


def test_a_wrong_phrase_is_explained_and_signing_out_forgets_the_key(phone):
    phone.open("join")
    phrase = phone.main.get_by_label("Your recovery phrase")
    phrase.fill("abandon " * 12)
    phone.press("Sign in with the phrase")
    phone.sees("These words do not fit together")
    phrase.fill("abandon " * 11 + "about")
    phone.press("Sign in with the phrase")
    phone.sees("This key has no account here.")
    phone.press("Sign out")
    phone.sees("Ask a member for an invitation.")
    assert "abandon" not in phone.page.evaluate("JSON.stringify([localStorage, sessionStorage])")
