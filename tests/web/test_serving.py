"""The page's files and links, the seed, and the views that the page needs; with no browser."""

import os
import stat

import httpx
import pytest

from jurat_devnet.seeding import fiction
from jurat_node.client import RpcError
from jurat_node.rpc.methods.accounts import wallet_list
from jurat_node.rpc.methods.claim_search import claim_list
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.post_search import feed_search
from jurat_node.rpc.methods.stakes import bond_quote, open_case_list
from tests.functional.support import jurat, run_jurat


def test_files_are_served_under_a_strict_policy(devnet):
    with httpx.Client(base_url=devnet.get_node("node1").rpc, trust_env=False) as http:
        page = http.get("/")
        policy = page.headers["content-security-policy"]
        for rule in ("default-src 'none'", "script-src 'self';", "frame-ancestors 'none'"):
            assert rule in policy
        assert "unsafe" not in policy
        assert devnet.get_home("node1").get_token() not in page.text
        assert http.get("/static/main.js").headers["content-type"].startswith("text/javascript")
        assert http.get("/static/%2e%2e/routes.py").status_code == 404


def test_open_keeps_the_token_off_the_browsers_command_line(devnet, tmp_path):
    home, browser = devnet.get_home("node2"), tmp_path / "browser"
    link = f"{devnet.get_node('node2').rpc}/#token={home.get_token()}"
    assert jurat("open", "--home", home.path) == {"url": link}

    browser.write_text(f'#!/bin/sh\necho "$@" > "{tmp_path}/arguments"\n')
    browser.chmod(0o700)
    done = run_jurat("open", "--home", home.path, env=os.environ | {"BROWSER": str(browser)})
    redirect = home.path / "open.html"
    assert done.stdout.strip() == link
    assert (tmp_path / "arguments").read_text().strip() == redirect.as_uri()
    assert link in redirect.read_text()
    assert stat.S_IMODE(redirect.stat().st_mode) == 0o600


def test_up_seeds_once_and_prints_the_link(tmp_path):
    up = "devnet", "up", "--dir", tmp_path, "--nodes", 1, "--detach", "--seed"
    try:
        banner = run_jurat(*up).stdout
        assert jurat("open", "--home", tmp_path / "node1")["url"] in banner
        run_jurat("devnet", "down", "--dir", tmp_path)
        assert "seeded already" in run_jurat(*up).stdout
        claims = jurat("claim", "list", "--home", tmp_path / "node1")["items"]
    finally:
        run_jurat("devnet", "down", "--dir", tmp_path)
    statuses = sorted(claim["status"] for claim in claims)
    checks = ["refuted", "upheld"]
    assert statuses == sorted(["contested", "open", "refuted", "unbonded", "upheld", *checks])


def test_a_quote_is_what_was_paid(devnet):
    client = devnet.get_client()
    [found] = client.call(claim_list, text="harbour bridge").items
    payouts = client.call(claim_get, found.id).challenges[0].payouts
    quote = client.call(bond_quote, found.bond, found.id)
    assert [each.amount for each in payouts if each.role == "winner"] == [quote.prize]
    # Nobody reviewed these jurors, which earns each half of the top fee.
    fees = [each.amount for each in payouts if each.role == "juror"]
    assert fees == [quote.jury_costs // quote.seats // 2] * quote.seats


def test_open_cases_leave_out_the_settled(devnet):
    cases = devnet.get_client().call(open_case_list, devnet.get_account("carol").address).items
    texts = [case.claim.text for case in cases]
    assert fiction.LIVE_CASE.text in texts
    assert fiction.SETTLED_CASES[1].text not in texts


def test_the_commands_for_stakes_and_reviewers(devnet):
    home = "--home", devnet.get_home("node1").path
    assert "win 48 of" in run_jurat("claim", "quote", 80, *home).stdout
    assert fiction.LIVE_CASE.text[:40] in run_jurat("claim", "cases", "carol", *home).stdout
    assert jurat("review", "status", "alice", *home)["is_enlisted"] is False


def test_a_wallet_comes_in_pages(devnet):
    client = devnet.get_client("node1")
    names = [each.name for each in client.call_for_all(wallet_list, limit=2)]
    assert len(client.call(wallet_list, limit=2).items) == 2
    assert names == [each.name for each in client.call(wallet_list).items] == sorted(names)


def test_searching_feeds(devnet):
    client = devnet.get_client()
    found = client.call(feed_search, "FRIDAYS ferry").items
    assert [post.text for post in found] == [fiction.POSTS[0].text]
    assert client.call(feed_search, "ferry library").items == []
    assert client.call(feed_search, "boat postage").items == [], "a rejected post is in no feed"
    with pytest.raises(RpcError, match="words of letters or digits"):
        client.call(feed_search, "?!")
