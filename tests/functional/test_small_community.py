"""A community founded with `jurat init --preset small`: no timekeeper, and no funded accounts."""

import json

from typer.testing import CliRunner

from jurat_devnet.waiting import wait_for
from jurat_node.cli.main import build_app
from tests.functional.support import daemon

FIRST = ["ada", "ben", "cy", "dee", "eli", "fay"]
LATER = ["gus", "hal", "ida", "jo", "kit"]
NO_JURY = "No jury could be found today."


class Community:
    """The founder's node, and one that holds the keys of all who join."""

    def __init__(self, directory):
        self.directory = directory
        self.founders, self.members = directory / "founder", directory / "members"
        self.names = {}
        self.warnings = ""

    def run(self, home, *arguments):
        line = [*map(str, arguments), "--home", str(home), "--json"]
        done = CliRunner().invoke(build_app(line[0]), line, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        self.warnings = done.stderr
        return json.loads(done.stdout)

    def act(self, name, *arguments):
        home, other = self.founders, self.members
        if name != "operator":
            home, other = other, home
        height = self.run(other, "status")["height"]
        wait_for("the other node's blocks", lambda: self.run(home, "status")["height"] >= height)
        return self.run(home, *arguments, "--as", name)

    def admit(self, name):
        address = self.run(self.members, "wallet", "new", name)["address"]
        self.names[address], credential = name, self.directory / f"{name}.jwt"
        self.act("operator", "identity", "sponsor", address)
        self.act(
            "operator", "credential", "issue", "personhood", address, name, "--out", credential
        )
        self.act(name, "credential", "present", credential)
        self.act(name, "juror", "enlist")
        assert "lacks the 0.2 credits" in self.warnings
        self.act("operator", "transfer", address, 100)

    def show(self, claim):
        return self.run(self.members, "claim", "show", claim)

    def contest(self, text):
        claim = self.act("ada", "claim", "publish", text, "--bond", 10)["id"]
        self.act("ben", "claim", "challenge", claim, "It is not so.")
        assert NO_JURY not in self.warnings
        for party in ("ada", "ben"):
            self.act(party, "claim", "ready", claim)
        return claim

    def decide(self, claim, choice):
        """Returns the jurors."""
        panel = wait_for("a jury", lambda: self._find_panel(claim, "sealing"))
        jurors = [self.names.get(seat["juror"]["address"], "operator") for seat in panel["seats"]]
        for juror in jurors:
            self.act(juror, "ballot", "cast", claim, choice, "I have read the evidence.")
        wait_for("the verdict", lambda: self._find_panel(claim, "closed"))
        return jurors

    def get_balance(self, name):
        return self.run(self.members, "account", name)["balance"]

    def examine_pool(self):
        checks = self.run(self.founders, "doctor")["checks"]
        return next(each["result"] for each in checks if each["check"] == "jurors")

    def _find_panel(self, claim, phase):
        panel = self.show(claim)["panels"][-1]
        return panel if panel["phase"] == phase else None


def test_seven_reach_a_verdict_and_a_dozen_have_an_appeal(tmp_path):
    town = Community(tmp_path)
    town.run(town.founders, "init", "--preset", "small")
    with daemon(town.founders):
        peer = town.run(town.founders, "status")["addresses"][0]
        town.run(town.members, "init", "--genesis", town.founders / "genesis.json", "--peer", peer)
        with daemon(town.members):
            town.act("operator", "juror", "enlist")
            town.act("operator", "claim", "publish", "We are too few.", "--bond", 10)
            assert NO_JURY in town.warnings
            assert town.examine_pool() == "warning"

            for name in FIRST:
                town.admit(name)
            assert town.examine_pool() == "ok"
            claim = town.contest("The invented mill closed in 1950.")
            assert set(town.decide(claim, "refute")) == {"operator", *FIRST[2:]}
            town.act("ada", "claim", "waive", claim)
            assert town.show(claim)["status"] == "refuted"
            assert (town.get_balance("ada"), town.get_balance("ben")) == ("90", "107")

            claim = town.contest("The invented mill closed in 1960.")
            town.decide(claim, "refute")
            for name in LATER:
                town.admit(name)
            town.act("ada", "claim", "appeal", claim, "They misread the ledger.")
            assert NO_JURY not in town.warnings
            assert set(town.decide(claim, "uphold")) == set(LATER)
            [challenge] = town.show(claim)["challenges"]
            assert (challenge["status"], challenge["verdict"]) == ("settled", "upheld")
