"""A club that `jurat found` made moves to four validators while a jury sits."""

import os
import shutil
import signal

from jurat_devnet.waiting import wait_for
from jurat_node.cli import found
from jurat_node.home import Home
from jurat_node.home.config_file import save_settings
from jurat_node.home.signing import is_signing_paused
from jurat_node.operating.background import get_log_file, start_daemon, stop_daemon
from jurat_node.system.ports import find_free_port
from jurat_protocol.params.paths import with_values
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import SECOND
from tests.functional.support import assert_log_is_clean, jurat
from tests.functional.test_small_community import Community

MIRRORS = ["ben", "cy", "dee"]
JURORS = ["eli", "fay", "gus", "hal", "ida"]


def test_a_club_outlives_its_sealer(tmp_path, cometbft_binary, monkeypatch):
    # Such a network has no timekeeper, so its one change from `small` is the delay of a day.
    hasty = with_values(get_preset("small"), {"governance.delay": SECOND})
    monkeypatch.setattr(found, "get_preset", lambda _: hasty)
    monkeypatch.setenv("JURAT_COMETBFT", str(cometbft_binary))
    monkeypatch.chdir(tmp_path)
    homes = {name: Home(tmp_path / name) for name in ("operator", *MIRRORS, "new")}
    try:
        play(Community(tmp_path), homes)
    finally:
        started = [home for home in homes.values() if get_log_file(home).exists()]
        for home in started:
            stop_daemon(home)
    for home in started:
        assert_log_is_clean(get_log_file(home))


def play(club, homes):
    def run(name, *arguments):
        return club.run(homes[name].path, *arguments)

    def follow(name, peer):
        address = run(peer, "status")["addresses"][0]
        run(name, "init", "--genesis", homes[peer].genesis_file, "--peer", address)

    def catch_up(name, other):
        height = run(other, "status")["height"]
        wait_for(f"{name} to catch up", lambda: run(name, "status")["height"] >= height)

    def join(node, name, *options):
        link = run("operator", "invite")["invitation"]
        catch_up(node, "operator")
        run(node, "accept", link, name, *options)

    def check_move(name):
        checks = run(name, "doctor")["checks"]
        return next(each for each in checks if each["check"] == "move")

    def restore(name):
        """From before the move, and with no `engine/`. Returns when it has caught up."""
        assert_log_is_clean(get_log_file(homes[name]))
        shutil.rmtree(homes[name].path)
        run(name, "restore", f"{name}.zip")
        save_settings(homes[name].config_file, "network", peers=run("ben", "status")["addresses"])
        start_daemon(homes[name])
        catch_up(name, "ben")

    def get_panel():
        return run("ben", "claim", "show", claim)["panels"][-1]

    def vote(jurors):
        for juror in jurors:
            run("ben", "ballot", "cast", claim, "refute", "I have read it.", "--as", juror)

    run("operator", "found", "Harbour Club")
    for name in MIRRORS:
        follow(name, "operator")
        start_daemon(homes[name])
        join(name, name)
    for name in JURORS:
        join("ben", name, "--serve")
    claim = run("cy", "claim", "publish", "The invented mill closed in 1950.", "--bond", 10)["id"]
    catch_up("dee", "cy")
    run("dee", "claim", "challenge", claim, "It is not so.")
    catch_up("cy", "dee")
    for party in ("cy", "dee"):
        run(party, "claim", "ready", claim)
    wait_for("a jury", lambda: get_panel()["phase"] == "sealing")
    vote(JURORS[:2])

    # The move waits for one who is absent, and the sealer goes on meanwhile.
    for name in ("operator", *MIRRORS):
        run(name, "move", "card", name, f"127.0.0.1:{find_free_port()}")
        run(name, "backup", f"{name}.zip")
    save_settings(homes["ben"].config_file, "cometbft", binary="/no/cometbft")
    os.kill(homes["dee"].find_daemon().pid, signal.SIGKILL)
    cards = (f"{name}.card.json" for name in ("operator", *MIRRORS))
    run("operator", "move", "propose", "We have grown.", *cards)
    wait_for("a warning", lambda: "from dee" in str(run("operator", "status")["move"]["obstacle"]))
    wait_for("another", lambda: "/no/cometbft" in check_move("ben")["message"])
    save_settings(homes["ben"].config_file, "cometbft", binary="")
    vote(JURORS[2:3])
    start_daemon(homes["dee"])
    first = wait_for("the move", lambda: run("ben", "governance", "validators")["since_height"] - 1)
    wait_for("CometBFT's blocks", lambda: run("operator", "status")["certified_height"] > first)

    stop_daemon(homes["operator"])
    vote(JURORS[3:])
    wait_for("the verdict", lambda: get_panel()["phase"] == "closed")
    run("ben", "proof", "export", claim, "--out", "proof.json")
    proved = jurat("proof", "verify", "proof.json", "--genesis", "operator/genesis.json")
    assert (proved["verdict"], proved["signers"], proved["validators"]) == ("refuted", 3, 4)

    follow("new", "ben")
    start_daemon(homes["new"])
    catch_up("new", "ben")
    assert run("new", "status")["engine"] == "cometbft"
    audit = run("new", "audit")
    assert audit["ok"] and audit["height"] > proved["height"] > first

    # The restored sealer comes back as a validator, and seals nothing in its empty log.
    restore("operator")
    stop_daemon(homes["operator"])
    run("operator", "signing", "resume", "--yes")
    start_daemon(homes["operator"])
    catch_up("operator", "ben")
    stop_daemon(homes["dee"])
    restore("dee")
    assert is_signing_paused(homes["dee"])
    assert run("ben", "transfer", "cy", 1, "--as", "ben")["code"] == "ok"
