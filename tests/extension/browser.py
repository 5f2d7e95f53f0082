"""Chromium with the extension loaded, and servers for it that note what they are asked."""

import re
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.programs import require_program
from tests.servers import QuietHandler, running
from tests.web.conftest import QUIET_FLAGS
from tests.web.visitor import PATIENCE_MS


class Browser:
    def __init__(self, context):
        self.context = context
        context.set_default_timeout(PATIENCE_MS)
        workers = context.service_workers
        self.worker = workers[0] if workers else context.wait_for_event("serviceworker")
        self.popup = self.open(self.worker.url.replace("worker.js", "popup.html"))

    def open(self, url):
        (page := self.context.new_page()).goto(url)
        return page

    def choose(self, gateway):
        self.popup.get_by_label("Gateway").fill(gateway)
        self.press("Use it")

    def press(self, name):
        (button := self.popup.get_by_role("button", name=name)).click()
        expect(button).to_be_enabled()

    def show_popup_over(self, page):
        page.bring_to_front()
        self.popup.reload()

    def opened_by(self, act):
        with self.context.expect_page() as opened:
            act()
        expect(opened.value).to_have_url(re.compile("^http"))
        return opened.value


@contextmanager
def open_browser(extension, profile):
    flags = [
        *QUIET_FLAGS,
        f"--load-extension={extension}",
        f"--disable-extensions-except={extension}",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
    ]
    chromium = require_program("chromium", "chromium-browser")
    expect.set_options(timeout=PATIENCE_MS)
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch_persistent_context(
            profile, executable_path=chromium, args=flags
        ) as context,
    ):
        yield Browser(context)


@contextmanager
def serving(answer):
    """`answer(path)` gives a status, headers and a body."""

    class Handler(QuietHandler):
        def parse_request(self):
            is_read = super().parse_request()
            server.requests.append((self.requestline, dict(self.headers)))
            return is_read

        def do_GET(self):
            status, headers, body = server.answer(self.path)
            self.send_response_only(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body)

    with running(Handler) as server:
        server.answer, server.requests = answer, []
        yield server
