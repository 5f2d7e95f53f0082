"""The commands of docs/run-a-node/founding.md, as written, on four hosts."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from jurat_devnet.service import stop_services
from jurat_devnet.waiting import wait_for
from jurat_node.log.progress import Sync
from jurat_node.rpc.methods.status import node_status
from tests.functional.operators import separate_operators

GUIDE = Path(__file__).parents[2] / "docs/run-a-node/founding.md"
NAMES = ["ada", "ben", "cy", "dee"]


class Readers:
    """They type what the guide says, and pass each other the files and ids that it names."""

    def __init__(self, operators):
        self.operators = operators
        self.folders = [home.parent for home in operators.homes]
        self.told = {}
        self.seen = dict.fromkeys(NAMES, "")
        for folder in self.folders:
            folder.mkdir()

    def follow(self, names, commands):
        numbers = [NAMES.index(name) for name in names]
        if commands == "jurat run\n":
            self.operators.start(numbers)
            wait_for_sync(self.operators, numbers, Sync.SYNCED)
            return
        for n in numbers:
            self.seen[NAMES[n]] += self.type(n, commands)
            self.pass_on(n)

    def type(self, n, commands):
        path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        own = {"NAME": NAMES[n], "HOME": str(self.folders[n]), "PATH": path}
        done = subprocess.run(
            self.operators.hosts.command(n, ["sh", "-euc", commands]),
            cwd=self.folders[n],
            env=os.environ | own | self.told,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, commands + done.stdout + done.stderr
        return done.stdout

    def pass_on(self, n):
        for file in self.folders[n].glob("*.json"):
            for folder in self.folders[:n] + self.folders[n + 1 :]:
                shutil.copy(file, folder)
            if "cometbft_id" in (card := json.loads(file.read_text())):
                self.told[f"{card['name'].upper()}_ID"] = card["cometbft_id"]
        if peer := re.search(r"peer id +(\w+)", self.seen["ada"]):
            self.told["ADA_PEER"] = peer[1]


def wait_for_sync(operators, numbers, sync):
    wait_for(sync, lambda: all(operators.call(n, node_status).sync is sync for n in numbers))


def test_the_guide_founds_a_network_that_needs_all_three(tmp_path, cometbft_binary, monkeypatch):
    monkeypatch.setenv("JURAT_COMETBFT", str(cometbft_binary))
    monkeypatch.setenv("JURAT_HEALTH_STALLED_AFTER", "15s")
    monkeypatch.setenv("JURAT_HEALTH_MIN_FREE_MB", "1")
    with separate_operators(tmp_path, NAMES) as operators:
        readers = Readers(operators)
        for names, commands in re.findall(r"```sh\n# (.*?)\n(.*?)```", GUIDE.read_text(), re.S):
            readers.follow(names.split(", "), commands)
        assert "the other validators (2) answer" in readers.seen["ben"]
        assert "is final in block" in readers.seen["cy"]
        wait_for("Ben's credits", lambda: "12.5" in readers.type(3, "jurat account ben"))

        stop_services([operators.services[2]])
        stranded = operators.pay(0)
        wait_for_sync(operators, [0, 1, 3], Sync.STALLED)
        assert not operators.is_final(0, stranded)
        operators.start([2])
        operators.heal_and_agree({0: stranded})
        wait_for_sync(operators, operators.everyone, Sync.SYNCED)
