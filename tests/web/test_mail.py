"""Asking for summonses on the page, and the two pages that letters link to."""

import re

from playwright.sync_api import expect

from tests.gateway.community import founded
from tests.mail.postbox import find_link, open_postbox
from tests.web.visitor import NARROW, Reader

ADDRESS = "o'neil@example.org"


def audit_plain(reader):
    """`audit` watches the application's root, which these pages lack."""
    reader.page.evaluate("document.body.id = 'app'")
    reader.audit()


def test_a_member_subscribes_confirms_and_leaves(tmp_path, libraries, browser, axe):
    with open_postbox() as postbox, founded(tmp_path, "--smtp", postbox.url) as club:
        ada = Reader(browser.new_context(**NARROW), axe, club.url)
        ada.page.goto(club.report["invitation"])
        ada.main.get_by_label("Your public name").fill("Ada")
        ada.submit(re.compile("^Join( without one)?$"), "Welcome, Ada.")
        ada.go("you")
        ada.main.get_by_label("Mail address").fill("root@localhost")
        ada.press("Mail me")
        ada.sees("Mail address: give one plain mail address")
        ada.main.get_by_label("Mail address").fill(ADDRESS)
        ada.submit("Mail me", "on its way")
        ada.sees(f"on its way to {ADDRESS}")
        ada.audit()

        letter = postbox.wait_for(ADDRESS, "Confirm")
        ada.page.goto(find_link(letter, "/mail/confirm/"))
        ada.sees(f"Should the summonses of Ada go to {ADDRESS}?")
        audit_plain(ada)
        ada.press("Confirm")
        ada.sees("Address confirmed")
        ada.page.goto(f"{club.url}/#/you")
        ada.sees(f"They go to {ADDRESS}.")

        ada.page.goto(letter["List-Unsubscribe"].strip("<>"))
        audit_plain(ada)
        ada.press("Unsubscribe")
        ada.sees("your address is deleted")
        ada.page.goto(f"{club.url}/#/you")
        expect(ada.main.get_by_role("button", name="Mail me")).to_be_visible()
        ada.sees("Hear when you are drawn")
        assert ada.mishaps == []
        ada.page.close()
