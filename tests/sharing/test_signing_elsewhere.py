import json
import os
import re
import subprocess
from pathlib import Path

from jurat_node.rpc.methods.claims import claim_get
from tests.programs import install_from_npm

PAGE = Path(__file__).parents[2] / "docs/build-on-it/signing-elsewhere.md"


def test_the_script_in_the_docs_publishes_a_claim(devnet, tmp_path):
    page = PAGE.read_text()
    install_from_npm(re.search(r"npm install (ethers@[\d.]+)", page)[1], tmp_path)
    (tmp_path / "publish.mjs").write_text(re.search(r"```js\n(.*?)```", page, re.DOTALL)[1])

    done = subprocess.run(
        ["node", tmp_path / "publish.mjs", devnet.get_node("node2").rpc, "Signed with ethers ✓"],
        env=os.environ | {"PRIVATE_KEY": re.search(r"PRIVATE_KEY=(\w+)", page)[1]},
        stdout=subprocess.PIPE,
        check=True,
        timeout=120,
    )

    claim = bytes.fromhex(json.loads(done.stdout)["claim"])
    found = devnet.get_client("node2").call(claim_get, claim)
    assert (found.text, found.creator.name) == ("Signed with ethers ✓", "alice")
