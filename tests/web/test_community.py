"""A community from `jurat found` to its first verdict, whose members have only a phone."""

import json
import re
from base64 import b64encode, urlsafe_b64encode
from contextlib import ExitStack
from hashlib import sha256
from types import SimpleNamespace

import msgpack
import pytest
from playwright.sync_api import expect

from jurat_node.client import Client
from jurat_node.home import Home
from jurat_node.operating.background import get_log_file
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.panels import panel_get
from jurat_node.rpc.methods.reviews import review_list
from jurat_node.system.ports import find_free_port
from jurat_protocol.reviews.reviewers import derive_ring_secret
from jurat_protocol.signatures import Key
from tests.functional.support import assert_log_is_clean, daemon, jurat
from tests.mail.postbox import find_link, open_postbox
from tests.programs import require_program
from tests.sharing.support import photo
from tests.web.conftest import QUIET_FLAGS
from tests.web.nginx import running_nginx
from tests.web.phone import Phone

CLAIM = "The fictional Quillhaven ferry has sailed every day since March."
OBJECTION = "It stayed in port on the ninth of May."
JURORS = "Cleo", "Dara", "Emil", "Faye", "Gus"


@pytest.fixture
def town(tmp_path, libraries, browser, axe):
    """A community behind nginx, which has a second public address ready for a mirror."""
    public, inner, mirror_public, mirror_inner = (find_free_port() for _ in range(4))
    url, home, phones = f"https://localhost:{public}", tmp_path / "home", []
    (tmp_path / "nginx").mkdir()
    with ExitStack() as stack:
        upstreams = {public: inner, mirror_public: mirror_inner}
        nginx = stack.enter_context(running_nginx(tmp_path / "nginx", upstreams))
        stack.callback(jurat, "stop", "--home", home)
        where = "--url", url, "--listen", f"127.0.0.1:{inner}", "--home", home
        postbox = stack.enter_context(open_postbox())
        founded = jurat("found", "Quillhaven", *where, "--smtp", postbox.url)
        trusting = browser.browser_type.launch(
            executable_path=require_program("chromium", "chromium-browser", "google-chrome"),
            args=[*QUIET_FLAGS, f"--ignore-certificate-errors-spki-list={nginx.key_hash}"],
        )
        stack.callback(trusting.close)

        def take_phone(name, url=url, **options):
            phones.append(Phone(trusting, axe, url, name, **options))
            return phones[-1]

        yield SimpleNamespace(
            url=url,
            home=Home(home),
            network=bytes.fromhex(founded["network"]),
            invitations=[founded["invitation"]],
            client=stack.enter_context(Client.for_home(Home(home))),
            nginx=nginx,
            postbox=postbox,
            mirror=(f"https://localhost:{mirror_public}", f"127.0.0.1:{mirror_inner}"),
            phones=phones,
            take_phone=take_phone,
        )
    assert [mishap for phone in phones for mishap in phone.mishaps] == []
    assert_log_is_clean(get_log_file(Home(home)))


def test_from_founding_to_a_verdict_and_on_to_another_gateway(town, tmp_path):
    ada = found(town)
    ben, *jurors = (welcome(town, name) for name in ("Ben", *JURORS))
    reviewers = welcome_reviewers(town)
    turn_a_stranger_away(town, ada)

    claim = publish(ada, photo(tmp_path / "ferry.png"))
    challenge(ben, claim)
    ada.open(find_link(town.postbox.wait_for(ada.mailbox, "contested"), "/#/claims/"))
    for party in (ben, ada):
        party.submit("I am ready", "You are ready", party.unfold("Call the jury sooner"))
        party.put_away()
    for juror in jurors:
        vote(town, juror, "Uphold the claim" if juror is jurors[0] else "Refute the claim")

    ada.open(f"claims/{claim.hex()}")
    ada.sees("Refuted by a jury")
    ada.submit("Waive the appeal", "You have waived", ada.unfold("Accept the verdict"))
    ada.put_away()
    rate(town, claim, *reviewers)
    read_without_scripts(town, town.postbox.wait_for(ben.mailbox, "the claim is refuted"))
    move(town, jurors[0], claim, tmp_path)
    search_the_requests(town, claim, jurors)


def found(town):
    ada = town.take_phone("Ada")
    ada.add_authenticator()
    ada.join(town.invitations[0], "Join with a passkey")
    ada.write_down_phrase()
    ada.sees("Your passkey unlocks your key")
    assert "#/join" not in ada.page.url
    stored = ada.page.evaluate("JSON.stringify([localStorage, sessionStorage])")
    assert ada.phrase not in stored and ada.secret.hex() not in stored
    # With the site's storage gone, the passkey alone gives the same account.
    ada.page.evaluate("localStorage.clear()")
    ada.open("join")
    ada.audit()
    ada.press("Sign in with a passkey")
    ada.sees("As a steward, you invite members")
    town.invitations += [ada.invite() for _ in range(9)]
    ada.audit()
    ask_for_mail(town, ada)
    return ada


def ask_for_mail(town, phone):
    phone.main.get_by_label("Mail address").fill(phone.mailbox)
    phone.submit("Mail me", "on its way")
    phone.open(find_link(town.postbox.wait_for(phone.mailbox, "Confirm"), "/mail/confirm/"))
    phone.press("Confirm")
    phone.sees("Address confirmed")


def take_invitation(town):
    return town.invitations[len(town.phones) - 1]


def welcome(town, name):
    """Ben's passkey can give no secret, and Cleo's phone has none."""
    phone = town.take_phone(name)
    if name != "Cleo":
        phone.add_authenticator(has_prf=name != "Ben")
    button = "Join without one" if name == "Cleo" else "Join with a passkey"
    phone.join(take_invitation(town), button, serves=name in JURORS)
    phone.sees("kept in this browser" if name in ("Ben", "Cleo") else "Your passkey unlocks")
    phone.write_down_phrase()
    ask_for_mail(town, phone)
    return phone


def welcome_reviewers(town):
    hana = town.take_phone("Hana")
    hana.add_wallet(Key(sha256(b"Hana's wallet").digest()))
    hana.join(take_invitation(town), "Join with Mock wallet", serves=False)
    ivo = town.take_phone("Ivo")
    ivo.add_authenticator()
    ivo.join(take_invitation(town), "Join with a passkey", serves=False)
    ivo.write_down_phrase()
    for phone in (hana, ivo):
        phone.go("inbox")
        phone.submit("Offer to review", "You can now be drawn to review.")
        phone.put_away()
    hana.open("you")
    kept = hana.page.evaluate("(name) => localStorage[name]", f"{town.network.hex()} key")
    hana.secret = bytes.fromhex(json.loads(kept)["seed"])
    hana.put_away()
    return hana, ivo


def turn_a_stranger_away(town, ada):
    stranger, link = town.take_phone("A stranger"), town.invitations[-1]
    stranger.open("publish")
    stranger.follow("join or sign in")
    stranger.sees("Ask a member for an invitation.")
    stranger.open(link)
    stranger.main.get_by_label("Your public name").fill("ADA")
    stranger.sees("ADA is another account's name, or looks like one.")
    stranger.audit()
    ada.open("you")
    ada.submit("Withdraw", "The invitation is withdrawn.")
    stranger.sees("The invitation works once, and it is withdrawn.")
    stranger.open(town.invitations[1])
    stranger.sees("The invitation works once, and it is accepted.")
    stranger.open(link[:-1])
    stranger.sees("This invitation's link is not whole.")
    stranger.put_away()


def publish(ada, picture):
    ada.go("publish")
    ada.main.get_by_label("Your claim").fill(CLAIM)
    ada.main.get_by_label("Evidence files").set_input_files(picture)
    ada.main.get_by_label("Bond").fill("80")
    ada.submit("Publish", "Your claim is published.")
    claim = bytes.fromhex(ada.get_id("claims"))
    ada.put_away()
    return claim


def challenge(ben, claim):
    ben.open(f"claims/{claim.hex()}")
    expect(ben.main.locator(".file img")).to_have_js_property("naturalWidth", 256)
    ben.unfold("Challenge this claim").get_by_label("Why is the claim wrong?").fill(OBJECTION)
    ben.submit("Stake 80 credits and challenge", "It is on the record.")


def assess(juror):
    return f"{juror.name} has compared the harbour's log with the timetable."


def vote(town, juror, choice):
    juror.open(find_link(town.postbox.wait_for(juror.mailbox, "drawn for a jury"), "/#/claims/"))
    juror.main.get_by_label(choice).check()
    juror.main.get_by_label("Your assessment").fill(assess(juror))
    juror.submit("Seal my ballot", "Your ballot is sealed. You need not stay online")
    juror.page.context.close()


def rate(town, claim, *reviewers):
    for phone in reviewers:
        phone.open("inbox")
        cards = phone.card("Review an assessment")
        expect(cards).to_have_count(5)
        card = cards.filter(has_text="Cleo")
        card.get_by_label("Yes").check()
        phone.submit("Send my rating", "Your rating is in", card)
        phone.open("inbox")
        expect(cards).to_have_count(4)
        phone.put_away()
    reviews = town.client.call(review_list, claim).items
    assert [(each.juror.name, each.ratings) for each in reviews if each.ratings] == [
        ("Cleo", ("yes", "yes"))
    ]


def read_without_scripts(town, letter):
    reader = town.take_phone("A reader", java_script_enabled=False)
    reader.open(find_link(letter, f"{town.url}/c/"))
    for text in (CLAIM, "Refuted", "Ada", "Gus has compared the harbour's log"):
        reader.sees(text)


def move(town, member, claim, directory):
    """To a second node's gateway and to a node's own wallet, with the phrase alone."""
    (url, listen), home = town.mirror, Home(directory / "mirror")
    peer = jurat("status", "--home", town.home.path)["addresses"][0]
    jurat("init", "--genesis", town.home.genesis_file, "--peer", peer, "--home", home.path)
    gateway = f'[gateway]\nlisten = "{listen}"\nurl = "{url}"\nproxies = ["127.0.0.1"]\n'
    home.config_file.write_text(f'[network]\npeers = ["{peer}"]\n{gateway}')
    with daemon(home.path):
        phone = town.take_phone(member.name, url)
        phone.open("join")
        phone.main.get_by_label("Your recovery phrase").fill(member.phrase)
        phone.press("Sign in with the phrase")
        expect(phone.main.get_by_role("heading", level=1)).to_have_text(member.name)
        phone.go("publish")
        phone.main.get_by_label("Your claim").fill("The invented pier has a new lamp.")
        phone.submit("Publish", "Your claim is published.")
        published = bytes.fromhex(phone.get_id("claims"))
        phone.put_away()
    creator = town.client.call(claim_get, published).creator
    imported = jurat("wallet", "import", "moved", "--home", home.path, input=member.phrase)
    assert (creator.name, f"0x{creator.address.hex()}") == ("Cleo", imported["address"].lower())


def search_the_requests(town, claim, jurors):
    bodies = town.nginx.read_bodies()
    headers = (each.encode() for phone in town.phones for each in phone.headers)
    sent = b"\n".join([*bodies, town.nginx.read_log(), *headers])
    calls = [json.loads(body) for body in bodies if body.startswith(b'{"jsonrpc"')]
    records = [
        msgpack.unpackb(bytes.fromhex(each["params"]["body"]))
        for each in calls
        if each["method"] == "record_submit"
    ]

    def is_sent(secret):
        spellings = (secret.hex().encode(), b64encode(secret), urlsafe_b64encode(secret))
        return any(each in sent for each in (secret, *(each.rstrip(b"=") for each in spellings)))

    assert is_sent(OBJECTION.encode()) and is_sent(claim), "the search can find things"
    members = [phone for phone in town.phones if phone.secret]
    round_ = town.client.call(panel_get, claim).round
    keys = [Key(each.secret) for each in members]
    secrets = [
        *(each.secret for each in members),
        *(" ".join(each.phrase.split()[:3]).encode() for each in members if each.phrase),
        *(key.derive("ballot salt", town.network, claim, round_) for key in keys),
        *(derive_ring_secret(town.network, key) for key in keys),
        *(link.rpartition("/")[2].encode() for link in town.invitations),
        *(assess(juror).encode() for juror in jurors),
    ]
    assert len(members) == 9 and not any(map(is_sent, secrets))
    assert not re.search(rb'"(choice|salt|assessment|rating)"|"(uphold|refute)"', sent)

    ballots = [each for each in records if each[1].startswith("ballot.")]
    assert [each[1] for each in ballots] == 5 * ["ballot.escrow"]
    assert not re.search(b"uphold|refute", msgpack.packb(ballots))
    raters = {author for _, kind, author, *_ in records if kind == "review.rate"}
    authors = {author for _, kind, author, *_ in records if kind != "review.rate"}
    assert (len(raters), len(authors)) == (2, 9) and raters.isdisjoint(authors)
