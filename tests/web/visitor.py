"""A person at a node's page, who finds things by their roles and labels."""

from playwright.sync_api import expect

from jurat_node.web.link import make_link

PATIENCE_MS = 60_000
WIDE = {"viewport": {"width": 1280, "height": 800}, "color_scheme": "light"}
NARROW = {"viewport": {"width": 360, "height": 740}, "color_scheme": "dark"}

# axe misjudges an element that a live update removes under it, so only an undisturbed run counts.
_FIND_VIOLATIONS = """async () => {
  for (let runs = 0; runs < 20; runs++) {
    let hasChanged = false;
    const watcher = new MutationObserver(() => (hasChanged = true));
    watcher.observe(document.getElementById("app"), { childList: true, subtree: true });
    const { violations } = await axe.run({ resultTypes: ["violations"], preload: false });
    watcher.disconnect();
    if (hasChanged) continue;
    return violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.html)}`);
  }
  return ["the page never stood still"];
}"""
MOCK_WALLET = """addEventListener("eip6963:requestProvider", () => {
  const detail = {
    info: { name: "Mock wallet", rdns: "example.mock" },
    provider: { request: (asked) => askMockWallet(asked) },
  };
  dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail }));
});"""


class Reader:
    def __init__(self, context, axe, url):
        self.url, self._axe = url, axe
        self.mishaps, self.questions = [], []
        self.page = context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("pageerror", lambda error: self.mishaps.append(error.stack))
        self.page.on("console", self._note_violation)
        self.page.on("request", self._note_foreign)
        self.page.on("dialog", self._answer)
        self.main = self.page.get_by_role("main")

    def go(self, path):
        self.page.evaluate(
            """(hash) => location.hash === hash || new Promise((moved) => {
              addEventListener("hashchange", () => moved(), { once: true });
              location.hash = hash;
            })""",
            f"#/{path}",
        )
        expect(self.page.locator("[aria-busy=true]")).to_have_count(0)

    def add_wallet(self, key, ask_chain=None):
        def answer(asked):
            if asked["method"] == "eth_requestAccounts":
                return [f"0x{key.address.hex()}"]
            if asked["method"] != "personal_sign":
                return ask_chain(asked["method"], *asked["params"])
            return f"0x{key.sign(bytes.fromhex(asked['params'][0][2:])).hex()}"

        self.page.expose_function("askMockWallet", answer)
        self.page.add_init_script(MOCK_WALLET)

    def intercept(self, method, **answer):
        """From now on, the page gets this answer to the method in place of the node's."""

        def reply(route):
            is_asked = route.request.post_data_json["method"] == method
            route.fulfill(**answer) if is_asked else route.fallback()

        self.page.route(f"{self.url}/", reply)

    def card(self, title):
        return self.main.locator("section", has=self.page.get_by_role("heading", name=title))

    def unfold(self, title):
        fold = self.main.locator("details", has=self.page.get_by_text(title, exact=True))
        fold.locator("summary").click()
        return fold

    def press(self, name, within=None):
        (within or self.main).get_by_role("button", name=name).click()

    def submit(self, name, done, within=None):
        self.press(name, within)
        expect(self.page.get_by_role("status")).to_contain_text(done)
        self.press("Dismiss", self.page)
        # Or the next act's notice could be mistaken for this one.
        expect(self.page.get_by_role("status")).to_be_empty()

    def follow(self, name):
        self.main.get_by_role("link", name=name).click()

    def sees(self, text):
        expect(self.main).to_contain_text(text)

    def get_id(self, section):
        self.page.wait_for_url(f"**/#/{section}/*")
        return self.page.url.rpartition("/")[2]

    def audit(self):
        """With every fold open, axe-core finds nothing at all, and nothing sticks out sideways."""
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(self._axe)
        closed = self.page.evaluate_handle("[...document.querySelectorAll('details:not([open])')]")
        closed.evaluate("(folds) => folds.forEach((fold) => (fold.open = true))")
        violations = self.page.evaluate(_FIND_VIOLATIONS)
        assert not violations, f"{self.page.url}: {violations}"
        assert self.page.evaluate("document.body.scrollWidth <= innerWidth"), self.page.url
        closed.evaluate("(folds) => folds.forEach((fold) => (fold.open = false))")

    def _note_violation(self, message):
        if "Content Security Policy" in message.text or "Trusted" in message.text:
            self.mishaps.append(message.text)

    def _note_foreign(self, request):
        if not request.url.startswith(self.url + "/"):
            self.mishaps.append(request.url)

    def _answer(self, dialog):
        if dialog.type != "confirm":
            self.mishaps.append(f"{dialog.type}: {dialog.message}")
        self.questions.append(dialog.message)
        dialog.accept()


class Visitor(Reader):
    """At the own address of a devnet's node."""

    def __init__(self, browser, axe, devnet, node, token=None, screen=WIDE):
        super().__init__(browser.new_context(**screen), axe, devnet.get_node(node).rpc)
        self.devnet = devnet
        token = devnet.get_home(node).get_token() if token is None else token
        self.page.goto(make_link(self.url, token) if token else self.url)
        expect(self.main).to_be_visible()

    def go(self, path):
        self.devnet.agree()
        super().go(path)

    def act_as(self, name):
        self.page.get_by_label("Acting as").select_option(label=name)
        address = self.devnet.get_account(name).address.hex()
        expect(self.page.locator(f".switcher a[href$='{address}' i]")).to_be_visible()
