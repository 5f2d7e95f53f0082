"""The commands of the README and the tour, typed into a shell as a new user would."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from jurat_devnet.devnet import Devnet
from jurat_devnet.waiting import wait_for
from jurat_protocol.juries.model import Phase
from tests.functional import stories

ROOT = Path(__file__).parents[2]


class Reader:
    """Follows a page. It types the ids that it is shown, and lets the network keep up."""

    def __init__(self, directory, devnet_name):
        (directory / ".venv").symlink_to(Path(sys.executable).parents[1])
        self.directory, self.devnet_directory = directory, directory / devnet_name
        self.prelude, self.ids, self.outputs = [], {}, {}

    @property
    def devnet(self):
        return Devnet(self.devnet_directory)

    def follow(self, page):
        blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
        for line in "".join(blocks).splitlines():
            if line.startswith(("source ", "export ")):
                self.prelude.append(line)
            elif not line.startswith("make "):
                self.type_for_each_juror(line) if "JUROR" in line else self.type(line)

    def type_for_each_juror(self, line):
        claim = self.find("CLAIM")
        stories.wait_for_phase(self.devnet, claim, Phase.SEALING)
        for juror in stories.get_seated(self.devnet, claim):
            self.type(line.replace("JUROR", juror.name).replace("NODE", f"node{juror.name[5]}"))

    def type(self, line):
        for placeholder, value in self.ids.items():
            line = line.replace(placeholder, value)
        script = "\n".join([*self.prelude, line])
        done = subprocess.run(
            ["bash", "-ec", script], cwd=self.directory, capture_output=True, text=True, timeout=300
        )
        assert done.returncode == 0, (line, done.stderr)
        self.outputs[" ".join(line.split()[1:3])] = done.stdout
        makers = {"claim publish": "CLAIM", "claim search": "CLAIM", "post submit": "POST"}
        if placeholder := makers.get(" ".join(line.split()[1:3])):
            self.ids[placeholder] = re.search("1220[0-9a-f]+", done.stdout)[0]
        if (devnet := self.devnet).list_running():
            devnet.agree()
            wait_for("the nodes to do their duties", lambda: not devnet.owes_duties())

    def find(self, placeholder):
        found = self.devnet.get_client().request("id_resolve", [self.ids[placeholder]])
        return bytes.fromhex(found)


@pytest.fixture
def follow(tmp_path):
    def follow(page, devnet_name):
        reader = Reader(tmp_path, devnet_name)
        try:
            reader.follow(page)
            assert reader.devnet.list_running() == []
        finally:
            reader.devnet.down()
        return reader.outputs

    return follow


def test_the_story_in_the_readme(follow):
    outputs = follow("README.md", ".devnet")
    assert re.search(r"status +refuted", outputs["claim show"])
    assert re.search(r"60 to bob", outputs["claim show"])
    assert "every block verifies" in outputs["audit --home"]


def test_the_tour(follow):
    outputs = follow("docs/take-part/tour.md", ".devnet-tour")
    assert "Blight" in outputs["feed gardens"]
    assert "refuted" in outputs["proof verify"]
    assert "0.000957" in outputs["plan collusion"]
