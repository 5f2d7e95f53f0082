"""A community in one command: a `small` network, its gateway, and its founder's invitation."""

from itertools import count
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

import typer
from msgspec import to_builtins
from msgspec.structs import replace

from jurat_node.cli.genesis import FOUNDER_BALANCE, enrol_founder
from jurat_node.cli.invitations import print_invitation
from jurat_node.cli.options import usage
from jurat_node.cli.output import who
from jurat_node.cli.session import Session, command
from jurat_node.cli.vault_founding import PlanOption, read_plan
from jurat_node.cli.vault_options import EndpointOption
from jurat_node.client import RpcError
from jurat_node.formats.forms import from_json
from jurat_node.formats.invitations import show_link
from jurat_node.formats.mailboxes import read_smtp_url
from jurat_node.home import Home
from jurat_node.home.config import Config, GatewayConfig, VaultConfig
from jurat_node.home.config_checks import read_public_url
from jurat_node.home.config_file import check_config, save_settings
from jurat_node.home.launch import check_ports_are_free, load_tls
from jurat_node.log.engines.cometbft.settings import split_address
from jurat_node.mail.smtp import read_password
from jurat_node.operating.background import get_log_file, start_daemon, stop_daemon
from jurat_node.operating.founding import assemble_genesis, choose_config
from jurat_node.rpc.methods.accounts import account_get
from jurat_node.rpc.methods.beacon import beacon_get
from jurat_node.rpc.methods.invitations import invitation_get, invitation_open
from jurat_node.rpc.methods.status import network_params
from jurat_node.system.errors import NodeError
from jurat_node.system.files import write_private
from jurat_node.system.ports import find_free_port
from jurat_node.views.invitations import InvitationView
from jurat_node.wallet.keystore import Keystore
from jurat_node.web.bundle import NO_BUNDLE, is_bundled
from jurat_protocol.beacon.seats import Restake
from jurat_protocol.errors import NotFound
from jurat_protocol.genesis import compute_network_id
from jurat_protocol.governance.validators import Engine
from jurat_protocol.invitations import Grade, InvitationStatus
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.signatures import Key
from jurat_protocol.values import CREDIT, Label, show_amount
from jurat_protocol.vault.terms import Backing

OPERATOR = "operator"
STEWARD_CREDITS = 100_000 * CREDIT
RESERVE_CREDITS = 100_000 * CREDIT

app = typer.Typer()


@command(app, "found")
def found(
    cli: Session,
    name: Annotated[str, typer.Argument(help="What the community is called.")],
    url: Annotated[
        str | None,
        typer.Option(
            "--url",
            parser=usage(read_public_url),
            metavar="URL",
            help="Its public address; by default localhost.",
        ),
    ] = None,
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="By default what suits the URL.")
    ] = None,
    certificate: Annotated[
        Path | None, typer.Option(help="Serve TLS with this PEM chain, and need no proxy.")
    ] = None,
    private_key: Annotated[Path | None, typer.Option(help="The certificate's key.")] = None,
    proxy: Annotated[
        list[str] | None,
        typer.Option(metavar="ADDRESS", help="A reverse proxy to trust; by default 127.0.0.1."),
    ] = None,
    smtp: Annotated[
        str | None,
        typer.Option(
            metavar="URL", help="Mail summonses through smtp://USER@HOST:587 or smtps://."
        ),
    ] = None,
    smtp_password_file: Annotated[
        Path | None, typer.Option(help="A file with its password, which is copied to the home.")
    ] = None,
    mail_from: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="By default jurat@ the URL's host.")
    ] = None,
    vault: PlanOption = None,
    endpoint: EndpointOption = None,
) -> None:
    """Make a small network with its gateway, start it, and print the founder's invitation.

    Run again, it starts the node if that has stopped, and applies the options that are given.
    """
    home, is_new = cli.home, not cli.home.genesis_file.exists()
    if not is_new:
        _check_is_same(home, name)
    before = GatewayConfig() if is_new else home.read_config().gateway
    gateway = _choose_gateway(before, url, listen, certificate, private_key, proxy)
    gateway = replace(gateway, smtp=smtp or before.smtp, mail_from=mail_from or before.mail_from)
    watching = VaultConfig(endpoint or "")
    check_config(Config(gateway=gateway, vault=watching))
    load_tls(home, gateway)
    if gateway.listen != before.listen and not home.is_in_use():
        check_ports_are_free({"--listen": split_address(gateway.listen)})
    _keep_smtp_password(home, gateway, smtp_password_file)
    if is_new:
        plan = read_plan(vault) if vault else None
        _make_home(cli, from_json(name, Label), gateway, plan, watching)
    elif vault and not home.read_genesis().vault:
        raise NodeError(f"{name} was founded with no vault, and its credits cannot be backed now.")
    elif gateway != before or endpoint not in (None, home.read_config().vault.endpoint):
        save_settings(home.config_file, "gateway", **to_builtins(gateway))
        if endpoint:
            save_settings(home.config_file, "vault", endpoint=endpoint)
        stop_daemon(home)
    if home.find_daemon() is None:
        start_daemon(home)
    if home.read_genesis().vault and not _take_beacon_seat(cli):
        _ask_for_deposit(cli)
    else:
        _report(cli, gateway, *_invite_founder(cli))


@command(app, "stop")
def stop(cli: Session) -> None:
    """Stop the daemon that runs in this home."""
    was_running = stop_daemon(cli.home)
    if not cli.print_json({"was_running": was_running}):
        cli.out.line("Stopped." if was_running else f"No node runs in {cli.home.path}.")


def _check_is_same(home: Home, name: str) -> None:
    if (founded := home.read_genesis().name) != name:
        raise NodeError(f"{home.path} is the home of {founded}. Choose another with --home.")
    if OPERATOR not in Keystore(home).list_names():
        raise NodeError(f"{home.path} follows a network that was founded elsewhere.")


def _choose_gateway(
    before: GatewayConfig,
    url: str | None,
    listen: str | None,
    certificate: Path | None,
    private_key: Path | None,
    proxies: list[str] | None,
) -> GatewayConfig:
    """Under https with no certificate, a proxy on this machine is taken to hold that."""
    chosen = replace(
        before,
        url=url or before.url,
        certificate=str(certificate.absolute()) if certificate else before.certificate,
        private_key=str(private_key.absolute()) if private_key else before.private_key,
    )
    public = urlsplit(chosen.url)
    is_proxied = bool(proxies) or (public.scheme == "https" and not chosen.certificate)
    is_moved = (chosen.url, chosen.certificate) != (before.url, before.certificate)
    if not listen and is_moved and chosen.url and not is_proxied:
        host, port = ("0.0.0.0", 443) if chosen.certificate else ("127.0.0.1", 80)
        host = "127.0.0.1" if public.hostname in ("localhost", "127.0.0.1") else host
        listen = f"{host}:{public.port or port}"
    return replace(
        chosen,
        listen=listen or before.listen or f"127.0.0.1:{find_free_port()}",
        proxies=tuple(proxies or before.proxies or (["127.0.0.1"] if is_proxied else [])),
    )


def _keep_smtp_password(home: Home, gateway: GatewayConfig, given: Path | None) -> None:
    """It comes in a file, since any user of the machine can read a command's arguments."""
    user = gateway.smtp and read_smtp_url(gateway.smtp).user
    if given and not user:
        raise NodeError("A password needs its user, as in --smtp smtp://USER@HOST:587.")
    if given:
        password = read_password(given)
        home.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_private(home.smtp_password_file, password.encode())
    elif user and not home.smtp_password_file.exists():
        raise NodeError("The SMTP server's user needs a password. Give --smtp-password-file.")


def _make_home(
    cli: Session, name: Label, gateway: GatewayConfig, plan: Backing | None, watching: VaultConfig
) -> None:
    if plan and not watching.endpoint:
        raise NodeError("A backed network's node must watch the vault. Give --endpoint.")
    cards, params = [enrol_founder(cli, OPERATOR)], get_preset("small")
    balance, reserve = (0, 0) if plan else (FOUNDER_BALANCE, RESERVE_CREDITS)
    genesis = assemble_genesis(name, Engine.SOLO, params, cards, balance, vault=plan)
    config = replace(choose_config(cli.home, Engine.SOLO), gateway=gateway, vault=watching)
    cli.home.initialise(replace(genesis, reserve=reserve), config)


def _take_beacon_seat(cli: Session) -> bool:
    """False until the operator has deposited the stake."""
    operator = Keystore(cli.home).read_address(OPERATOR)
    if any(each.is_seated for each in cli.client.call(beacon_get).contributors):
        return True
    if (
        cli.client.call(account_get, operator).balance
        < cli.client.call(network_params).beacon.stake
    ):
        return False
    cli.client.send(Restake(), operator)
    return True


def _ask_for_deposit(cli: Session) -> None:
    genesis, stake = cli.home.read_genesis(), cli.client.call(network_params).beacon.stake
    summary = {"name": genesis.name, "network": compute_network_id(genesis).hex()}
    if not cli.print_json(summary | {"invitation": None, "stake": show_amount(stake)}):
        cli.out.fields(**summary)
        cli.out.line(
            f"It runs, and has no credits yet. Its beacon needs {show_amount(stake)}, and the "
            "founder's invitation carries half of whatever more you deposit.\n"
            "  jurat vault deploy --as KEY\n"
            f"  jurat vault deposit CREDITS --to {OPERATOR} --as KEY --wait\n"
            "Then run `jurat found` again."
        )


def _invite_founder(cli: Session) -> tuple[bytes, InvitationView]:
    """Its secret follows from the operator's key, so a link that was lost can be shown again."""
    operator = Keystore(cli.home).read_key(OPERATOR)
    attempts = count()
    credits = min(STEWARD_CREDITS, cli.client.call(account_get, operator.address).balance // 2)
    while True:
        secret = operator.derive("founder's invitation", next(attempts))
        key = Key(secret).address
        try:
            made = cli.client.call(invitation_get, key)
        except RpcError as error:
            if error.code != NotFound.code:
                raise
            made = cli.client.call(
                invitation_open, key, credits, grade=Grade.STEWARD, account=operator.address
            )
        if made.status in (InvitationStatus.OPEN, InvitationStatus.ACCEPTED):
            return secret, made


def _report(cli: Session, gateway: GatewayConfig, secret: bytes, made: InvitationView) -> None:
    genesis, daemon = cli.home.read_genesis(), cli.home.find_daemon()
    link = None if made.newcomer else show_link(gateway.public_url or "", secret)
    summary = {
        "name": genesis.name,
        "network": compute_network_id(genesis).hex(),
        "gateway": gateway.public_url,
        "listen": gateway.listen,
        "home": str(cli.home.path),
        "log": str(get_log_file(cli.home)),
        "pid": daemon.pid if daemon else None,
    }
    if not is_bundled():
        cli.out.line(NO_BUNDLE, "yellow")
    if cli.print_json(summary | {"invitation": link}):
        return
    cli.out.fields(**summary)
    if gateway.proxies:
        cli.out.line(f"Have your proxy pass {gateway.public_url} on to {gateway.listen}.")
    cli.out.line("It runs in the background until `jurat stop`.\n")
    if link:
        print_invitation(cli, link, made)
    elif made.newcomer:
        cli.out.line(f"{who(made.newcomer)} has joined as founder. `jurat invite` asks others.")
