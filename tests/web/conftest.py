import pytest
from playwright.sync_api import expect, sync_playwright

from jurat_devnet.layout import Plan
from jurat_devnet.seeding.seeder import Seeder
from jurat_node.web.bundle import make_bundle
from tests.functional.support import running_devnet
from tests.programs import install_from_npm, require_program
from tests.web.visitor import PATIENCE_MS, Visitor

AXE = "axe-core@4.14.1"
QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="package")
def devnet(tmp_path_factory):
    """Seeded. alice and carol are on node1, bob and dave on node2."""
    with running_devnet(tmp_path_factory.mktemp("devnet"), Plan(nodes=2)) as running:
        Seeder(running, print).fill()
        yield running


@pytest.fixture(scope="package")
def libraries():
    """A node serves them only if they are there when it starts."""
    require_program("npm")
    make_bundle()


@pytest.fixture(scope="package")
def axe(tmp_path_factory):
    modules = install_from_npm(AXE, tmp_path_factory.mktemp("axe"))
    return (modules / "axe-core" / "axe.min.js").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def browser():
    """For one module only, since Playwright keeps an event loop running in this thread."""
    chromium = require_program("chromium", "chromium-browser", "google-chrome")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET_FLAGS)


@pytest.fixture
def visit(browser, axe):
    """Opens a node's page. A script error, a policy violation or a foreign request fails."""
    visitors = []

    def open_page(devnet, node="node1", **options):
        visitors.append(Visitor(browser, axe, devnet, node, **options))
        return visitors[-1]

    yield open_page
    for visitor in visitors:
        visitor.page.unroute_all(behavior="ignoreErrors")
        visitor.page.context.close()
    assert [mishap for visitor in visitors for mishap in visitor.mishaps] == []
