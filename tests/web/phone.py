"""A person with nothing but a phone's browser, in a profile of their own."""

from playwright.sync_api import expect

from jurat_node.wallet.keystore import derive_secret
from tests.web.visitor import Reader

PHONE = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}
AUTHENTICATOR = {
    "protocol": "ctap2",
    "ctap2Version": "ctap2_1",
    "transport": "internal",
    "hasResidentKey": True,
    "hasUserVerification": True,
    "isUserVerified": True,
}


class Phone(Reader):
    def __init__(self, browser, axe, url, name, **options):
        super().__init__(browser.new_context(**PHONE, **options), axe, url)
        self.name, self.phrase, self.secret, self.headers = name, None, None, set()
        self.mailbox = f"{name.lower()}@example.org"
        self.page.on("request", lambda request: self.headers.update(request.headers.values()))

    def add_authenticator(self, has_prf=True):
        tools = self.page.context.new_cdp_session(self.page)
        tools.send("WebAuthn.enable")
        options = AUTHENTICATOR | {"hasPrf": has_prf}
        tools.send("WebAuthn.addVirtualAuthenticator", {"options": options})

    def open(self, link):
        """Afresh, as after the phone was put away: the page remembers only what it stored."""
        self.put_away()
        self.page.goto(link if "://" in link else f"{self.url}/#/{link}")
        expect(self.main).to_be_visible()

    def put_away(self):
        self.page.goto("about:blank")

    def join(self, link, button, serves=True):
        self.open(link)
        self.main.get_by_label("Your public name").fill(self.name)
        self.main.get_by_label("willing to sit on juries").set_checked(serves)
        self.submit(button, f"Welcome, {self.name}.")
        expect(self.main.get_by_role("heading", level=1)).to_have_text(self.name)

    def write_down_phrase(self):
        self.press("Show my phrase")
        words = self.main.get_by_role("list", name="Recovery phrase").get_by_role("listitem")
        expect(words).to_have_count(12)
        self.phrase = " ".join(words.all_inner_texts())
        self.secret = derive_secret(self.phrase)
        self.press("I have written it down")
        expect(words).to_have_count(0)

    def invite(self):
        links = self.main.locator("code.invitation")
        earlier = links.all_inner_texts()
        self.submit("Make an invitation", "The invitation is ready.")
        expect(links).to_have_count(len(earlier) + 1)
        [link] = set(links.all_inner_texts()) - set(earlier)
        return link
