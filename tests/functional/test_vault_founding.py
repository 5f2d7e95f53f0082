"""A backed network under solo: its demo, and a small one that is founded from nothing."""

from decimal import Decimal

from msgspec.structs import replace

from jurat_devnet.contracts import load_test_token
from jurat_devnet.devnet import Devnet
from jurat_devnet.vault_plan import DELAY_S, plan_vault
from jurat_devnet.waiting import wait_for
from jurat_node.client import Client
from jurat_node.formats.forms import to_json
from jurat_node.home import Home
from jurat_node.home.config_file import save_settings
from jurat_node.home.vault import halt_vault, resume_vault
from jurat_node.operating.background import start_daemon, stop_daemon
from jurat_node.rpc.methods.status import network_params
from jurat_node.rpc.methods.vault import vault_get
from jurat_node.system.files import write_json
from jurat_node.system.ports import find_free_port
from jurat_node.vault.abi import Contract
from jurat_node.wallet.keystore import Keystore
from jurat_protocol.governance.motions import Motion
from jurat_protocol.governance.proposals import Propose
from jurat_protocol.signatures import Key
from jurat_protocol.values import CREDIT, show_address
from tests.functional.support import jurat
from tests.functional.test_small_community import Community
from tests.vault.endpoints import Liar, serving

MINTER, TREASURER, STRANGER, COLD = (bytes([n]) * 32 for n in (1, 2, 3, 4))


def test_the_demo_and_then_a_new_bridge_key_on_the_same_chain(tmp_path, anvil_binary):
    result = jurat("devnet", "demo", "--vault", "--dir", tmp_path)
    vault = {name: Decimal(amount) for name, amount in result["vault"].items()}
    assert vault["held"] == vault["supply"] == vault["deposited"] - vault["withdrawn"]
    assert vault["withdrawn"] > Decimal(result["bond"])

    devnet = Devnet(tmp_path)
    assert devnet.chain.anvil.service.find() is None
    try:
        devnet.start(["node1"])
        seen = wait_for("the vault", lambda: devnet.get_client().call(vault_get).chain)
        assert (seen.held, seen.problem) == (vault["held"] * CREDIT, "")
        replace_bridge_key(devnet)
    finally:
        devnet.down()


def replace_bridge_key(devnet):
    home, chain, new_key = devnet.get_home("node1"), devnet.chain, Key(STRANGER).address
    (home.path / "bridge_key").write_text(STRANGER.hex())
    jurat("vault", "offer-key", "--as", "operator1", "--home", home.path)
    motion = Motion(add_validators=home.read_genesis().validators)
    devnet.send("operator1", Propose("A new bridge key.", motion))
    devnet.advance(devnet.get_client().call(network_params).governance.delay)
    wait_for("the announcement", lambda: any(chain.vault.get_status().next_signers))
    chain.anvil.advance(DELAY_S)
    wait_for("the handover", lambda: chain.vault.get_status().era == 1)
    devnet.stop(["node1"])
    devnet.start(["node1"])
    client = devnet.get_client()
    wait_for("the new key", lambda: client.call(vault_get).custody.signers[0].key == new_key)
    wait_for("its signature", lambda: client.call(vault_get).checkpoint)


def test_a_stranger_with_tokens_joins_a_small_network_and_leaves_with_no_relayer(
    anvil, tmp_path, cometbft_binary
):
    home, compiled, minter = Home(tmp_path / "home"), load_test_token(), Key(MINTER)
    anvil.fund(minter.address)
    token = Contract.deploy(anvil.endpoint, minter, compiled.abi, compiled.creation, 6)
    for name, secret in (("treasurer", TREASURER), ("stranger", STRANGER)):
        anvil.fund(address := Keystore(home).add(name, secret))
        token.send(minter, "mint", address, 10_000 * CREDIT)
    stranger, plan = Key(STRANGER).address, tmp_path / "vault.json"

    def run(*arguments, status=0):
        return jurat(*arguments, "--home", home.path, status=status)

    def mint(count):
        anvil.finalize()
        with Client.for_home(home) as client:
            wait_for("the deposit", lambda: client.call(vault_get).deposits == count)

    terms = ["--token", show_address(token.address), "--cold-key", show_address(Key(COLD).address)]
    terms += ["--cap", "50000", "--delay-blocks", "1", "--endpoint", anvil.url]
    run("vault", "plan", *terms, "--as", "treasurer", "-o", plan)
    try:
        assert run("found", "Club", "--vault", plan, "--endpoint", anvil.url)["invitation"] is None
        stop_daemon(home)
        save_settings(home.config_file, "vault", poll="200ms")
        start_daemon(home)
        wrong = run("vault", "deploy", "--as", "stranger", status=1)
        assert "would not lie where genesis says" in wrong["error"]["message"]
        run("vault", "deploy", "--as", "treasurer")
        run("vault", "deposit", "4000", "--to", "operator", "--as", "treasurer")
        run("vault", "deposit", "500", "--as", "stranger")
        mint(2)
        assert run("found", "Club")["invitation"]
        run("identity", "join", "--as", "stranger")

        number = run("vault", "withdraw", "100", show_address(stranger), "--as", "stranger")[
            "number"
        ]
        with Client.for_home(home) as client:
            wait_for("the signature", lambda: client.call(vault_get).checkpoint)
        assert [each["kind"] for each in run("status")["vault"]["troubles"]] == ["gas"]
        assert run("vault", "claim", number, "--as", "stranger")["stage"] == "posted"
        anvil.advance(24 * 3_600)
        assert run("vault", "claim", number, "--as", "stranger")["stage"] == "paid"
        assert token.call("balanceOf", stranger) == 9_600 * CREDIT
        assert run("vault", "show", "stranger")["supply"] == "4400"
        propose_move(home, cometbft_binary)
    finally:
        stop_daemon(home)
    assert run("vault", "freeze", "--as", "treasurer")["is_frozen"]
    assert (
        "frozen" in run("vault", "deposit", "5", "--as", "stranger", status=1)["error"]["message"]
    )


def propose_move(home, cometbft_binary):
    """The stranger is to take the node over, and has proved no bridge key before."""
    club, file = Community(home.path), home.path / "card.json"
    card = "move", "card", "stranger", f"127.0.0.1:{find_free_port()}", "-o", file
    endpoint = home.read_config().vault.endpoint
    save_settings(home.config_file, "cometbft", binary=str(cometbft_binary))
    save_settings(home.config_file, "vault", endpoint="")
    assert "vault.endpoint" in jurat(*card, "--home", home.path, status=1)["error"]["message"]
    save_settings(home.config_file, "vault", endpoint=endpoint)
    club.run(home.path, *card)
    club.run(home.path, "move", "propose", "We have grown.", file, "--as", "operator")

    def find_obstacle():
        return club.run(home.path, "status")["move"]["obstacle"] or ""

    halt_vault(home, "Finality broke.")
    wait_for("the obstacle", lambda: "Finality broke." in find_obstacle())
    resume_vault(home)
    wait_for("its end", lambda: not find_obstacle())


def test_deploying_to_an_unknown_chain_takes_a_flag(anvil, tmp_path):
    home, liar = Home(tmp_path / "home"), Liar(anvil.url)
    liar.lie = lambda method, result: "0x1" if method == "eth_chainId" else result
    plan, card, genesis = (tmp_path / name for name in ("plan", "card", "genesis"))
    write_json(plan, to_json(replace(plan_vault(Key(COLD).address), chain_id=1)))
    jurat("genesis", "card", "ann", "-o", card, "--home", home.path)
    assert jurat("genesis", "assemble", card, "--vault", plan, "-o", genesis)["supply"] == "0"
    with serving(liar) as url:
        deploy = "vault", "deploy", "--genesis", genesis, "--endpoint", url, "--home", home.path
        assert "--real-money" in jurat(*deploy, status=1)["error"]["message"]
        assert "would not lie" in jurat(*deploy, "--real-money", status=1)["error"]["message"]
