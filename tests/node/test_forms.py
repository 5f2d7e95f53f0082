import pytest

from jurat_devnet.world import address_of
from jurat_node.cli.output import Output
from jurat_node.formats.forms import InvalidValue, from_json, to_json
from jurat_node.formats.notation import parse_amount, parse_period
from jurat_node.home.config import Config
from jurat_node.home.config_file import read_config, render_config
from jurat_node.system.errors import NodeError
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.values import DAY, MINUTE, show_address

BOB = show_address(address_of("bob"))


@pytest.mark.parametrize("amount", ["12.5", 12.5, "12.500000"])
def test_a_payload_reads_as_people_write_it(amount):
    transfer = from_json({"to": BOB.lower(), "amount": amount}, Transfer)
    assert transfer == Transfer(address_of("bob"), 12_500_000)
    assert to_json(transfer) == {"to": BOB, "amount": "12.5"}


@pytest.mark.parametrize("text", ["", "-1", "1e3", "1,5", "0.0000001", "NaN", "١٢", "9" * 40])
def test_a_doubtful_amount_is_not_guessed_at(text):
    with pytest.raises(ValueError, match="not an amount"):
        parse_amount(text)


def test_periods():
    assert list(map(parse_period, ["3d", "90m", "1h30m", "1.5h", "250ms"])) == [
        3 * DAY,
        *[90 * MINUTE] * 3,
        250,
    ]
    with pytest.raises(ValueError, match="not a period"):
        parse_period("30")


@pytest.mark.parametrize(
    ("hint", "document", "cause"),
    [
        (Transfer, {"to": BOB}, "amount: this field is required"),
        (Transfer, {"to": BOB, "amount": "1", "memo": ""}, "memo: no such field"),
        (Transfer, {"to": BOB, "amount": "9" * 400}, "not an amount"),
        (Transfer, {"to": BOB, "amount": True}, "amount: expected a string"),
        (Transfer, {"to": "0x" + BOB[2:].swapcase(), "amount": "1"}, "typing error"),
        (PublishClaim, {"text": "x" * 20_001}, "text: 20001 characters are above .* 20000"),
        (PublishClaim, {"text": "x", "evidence": ["x"] * 33}, "evidence: 33 items"),
        (PublishClaim, {"text": "x", "evidence": ["Qm123"]}, r"evidence\[0\]: .*not a CID"),
        (PublishClaim, {"text": "x", "url": "javascript:alert(1)"}, "url: .*not a URL"),
    ],
)
def test_a_bad_value_is_named_with_the_cause(hint, document, cause):
    with pytest.raises(InvalidValue, match=cause):
        from_json(document, hint)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_config_reads_alike_however_an_editor_saved_it(tmp_path, encoding):
    path = tmp_path / "config.toml"
    path.write_bytes(render_config(Config()).replace("\n", "\r\n").encode(encoding))
    assert read_config(path) == Config()


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"[rpc]\nprot = 1", "prot"), (b'[rpc]\nport = "x"', "rpc.port"), (b"\n# caf\xe9", "line 2")],
)
def test_a_bad_config_names_the_key_or_the_line(tmp_path, content, cause):
    (path := tmp_path / "config.toml").write_bytes(content)
    with pytest.raises(NodeError, match=cause):
        read_config(path)


def test_users_text_reaches_the_terminal_as_text(capsys):
    text, out = "[bold]hi[/bold] :smile: \x1b[2J\x9b\u202e", Output()
    out.line(text)
    out.fields(text=text)
    out.table(["text"], [[text]], "")
    assert capsys.readouterr().out.count(r"[bold]hi[/bold] :smile: \x1b[2J\x9b\u202e") == 3
