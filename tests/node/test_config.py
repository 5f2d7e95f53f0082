import re
from pathlib import Path

import pytest

from jurat_node.home.config import Config
from jurat_node.home.config_file import SETTINGS, read_config, render_config
from jurat_node.system.errors import NodeError

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "config.toml").write_text(render_config(Config()))
    return tmp_path / "config.toml"


def test_variables_override_the_file(path):
    variables = {
        "JURAT_RPC_PORT": "8545",
        "JURAT_COMETBFT_ATTACH": "true",
        "JURAT_NETWORK_PEERS": "first, second",
        "JURAT_ALERTS_SECRET": "123",
        "JURAT_LOG_LEVEL": "DEBUG",
        "JURAT_COMETBFT": "is no setting",
    }
    config = read_config(path, variables)
    assert (config.rpc.port, config.cometbft.attach, config.alerts.secret) == (8545, True, "123")
    assert config.network.peers == ("first", "second") and config.log.level == "debug"


@pytest.mark.parametrize(
    ("variable", "value", "cause"),
    [
        ("JURAT_RPC_PORT", "high", "JURAT_RPC_PORT: Expected `int`"),
        ("JURAT_RPC_PROT", "1", "Did you mean JURAT_RPC_PORT?"),
        ("JURAT_LOG_LEVEL", "loud", "debug, info, warning or error"),
    ],
)
def test_a_bad_variable_is_named(path, variable, value, cause):
    with pytest.raises(NodeError, match=re.escape(cause)):
        read_config(path, {variable: value})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("[rcp]\nport = 1", "rcp.port is not a setting. Did you mean rpc.port?"),
        ("port = 1", "port is not a setting. Did you mean rpc.port?"),
        ('[cometbft]\npeers = ["10.0.0.1:26656"]', "cometbft.peers: '10.0.0.1:26656' is not ID@"),
        ('[cometbft]\nlisten = "26656"', "cometbft.listen: '26656' is not an address"),
        ("[cometbft]\ntimeout_propose_ms = 1", "cometbft.timeout_propose_ms: Expected `int` >="),
        ('[health]\nstalled_after = "soon"', "health.stalled_after: "),
        ("[log]\nlevel = info", "line 2"),
    ],
)
def test_a_bad_setting_is_named(path, content, cause):
    path.write_text(content)
    with pytest.raises(NodeError, match=re.escape(cause)):
        read_config(path, {})


def test_the_manual_lists_every_setting():
    manual = "".join(page.read_text() for page in DOCS.rglob("*.md"))
    assert [key for key in SETTINGS if f"`{key}`" not in manual] == []
