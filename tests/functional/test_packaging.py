"""Jurat as it is installed outside a checkout: from a wheel, and from a git URL."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from jurat_node.client import Client
from jurat_node.formats.invitations import read_link
from jurat_node.rpc.methods.invitations import invitation_get
from jurat_node.web.bundle import BUNDLE

ROOT = Path(__file__).parents[2]
UV = shutil.which("uv", path=f"{ROOT / '.tools/bin'}{os.pathsep}{os.environ['PATH']}")


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def from_wheel(directory):
    run(UV, "build", "--wheel", "--out-dir", directory, ROOT, cwd=directory)
    return next(directory.glob("*.whl"))


def from_git(directory):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    run("git", "clone", "--quiet", ROOT, directory / "remote", cwd=directory)
    return f"git+{(directory / 'remote').as_uri()}"


def assert_serves_the_page(url):
    page = httpx.get(url, follow_redirects=True, trust_env=False)
    assets = re.findall(r'(?:src|href)="([^"#:]+)"', page.text)
    assert any(asset.endswith(".js") for asset in assets)
    for asset in assets:
        assert httpx.get(page.url.join(asset), trust_env=False).status_code == 200


@pytest.mark.parametrize("source", [from_wheel, from_git])
def test_founding_the_demo_and_the_page_work_with_only_the_declared_dependencies(tmp_path, source):
    run(UV, "venv", "--python", sys.executable, "env", cwd=tmp_path)
    locked = ("--constraints", ROOT / "requirements.lock", "--no-verify-hashes")
    run(UV, "pip", "install", "--python", "env", *locked, source(tmp_path), cwd=tmp_path)
    [package] = tmp_path.glob("env/lib/*/site-packages/jurat_node")
    assert len(list(package.glob("system/tools/modules/*/go.sum"))) == 2

    def jurat(*arguments):
        return json.loads(run("env/bin/jurat", "devnet", *arguments, "--json", cwd=tmp_path))

    [node] = jurat("up", "--nodes", 1, "--detach")["nodes"]
    try:
        assert jurat("demo", "--dir", ".devnet")["verdict"] == "refuted"
        assert_serves_the_page(node["rpc"])
    finally:
        jurat("down")

    [typed] = re.findall(r"^    jurat (found .*)", (ROOT / "README.md").read_text(), re.MULTILINE)
    own_home = ("--home", "home", "--json")
    try:
        founded = json.loads(run("env/bin/jurat", *shlex.split(typed), *own_home, cwd=tmp_path))
        assert_serves_the_page(founded["invitation"])
        with Client(founded["gateway"]) as gateway:
            offer = gateway.call(invitation_get, read_link(founded["invitation"]).address)
        assert (offer.grade, offer.obstacle) == ("steward", None)
        if shutil.which("npm"):
            assert (package / BUNDLE.relative_to(ROOT / "node/jurat_node")).is_file()
    finally:
        run("env/bin/jurat", "stop", *own_home, cwd=tmp_path)
