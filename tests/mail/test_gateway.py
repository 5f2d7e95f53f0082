"""A founded community's mail, on a real daemon that logs in to its server after STARTTLS."""

import json
import os
import secrets
import zipfile

import pytest

from jurat_node.operating.background import get_log_file
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.signatures import Key
from jurat_protocol.values import CREDIT
from tests.functional.support import run_jurat
from tests.gateway.community import founded, get_code
from tests.mail.postbox import PASSWORD, find_link, make_certificate, open_postbox

ADA = "ada@example.org"


@pytest.fixture(scope="module")
def club(tmp_path_factory):
    path = tmp_path_factory.mktemp("club")
    certificate = make_certificate(path / "smtp.pem")
    (path / "password").write_text(f"{PASSWORD}\r\n", "utf-8-sig")
    environment = os.environ | {"SSL_CERT_FILE": str(certificate)}
    with open_postbox(certificate) as postbox:
        options = "--smtp", postbox.url, "--smtp-password-file", path / "password"
        with founded(path, *options, "--mail-from", "court@example.org", env=environment) as made:
            made.postbox = postbox
            made.ada, made.ben = made.join("Ada", made.report["invitation"]), made.join("Ben")
            yield made


def ask(club, key, method="GET", **wish):
    body = json.dumps(wish).encode() if wish else b""
    headers = club.sign(key, "/mail", body, method=method)
    return club.http.request(method, "/mail", content=body, headers=headers)


def test_a_member_confirms_is_summoned_and_leaves_with_one_click(club):
    assert club.http.get("/gateway.json").json()["mail"] is True
    assert ask(club, club.ada, "POST", address=ADA).json() == {"confirmed": None, "pending": ADA}
    link = find_link(club.postbox.wait_for(ADA, "Confirm"), "/mail/confirm/")
    assert "<form" in club.http.get(link).text and club.http.head(link).status_code == 200
    assert ask(club, club.ada).json()["confirmed"] is None
    assert "Address confirmed" in club.http.post(link).text
    assert ask(club, club.ada).json() == {"confirmed": ADA, "pending": None}
    assert ask(club, club.ben).json() == {"confirmed": None, "pending": None}

    claim = club.send(club.ada, PublishClaim("The pier is closed.", 10 * CREDIT)).id
    club.send(club.ben, FileChallenge(claim, "It is open."))
    summons = club.postbox.wait_for(ADA, "contested")
    assert summons["From"] == "Jurat <court@example.org>"
    assert find_link(summons, claim.hex()).startswith(club.url)

    leave = summons["List-Unsubscribe"].strip("<>")
    assert summons["List-Unsubscribe-Post"] == "List-Unsubscribe=One-Click"
    assert "<form" in club.http.get(leave).text
    assert ask(club, club.ada).json()["confirmed"] == ADA
    for _ in range(2):
        assert club.http.post(leave, data={"List-Unsubscribe": "One-Click"}).status_code == 200
    assert ask(club, club.ada).json()["confirmed"] is None
    assert club.http.post(link).status_code == 404
    assert ADA.encode() not in club.home.mail_file.read_bytes()


def test_only_a_member_asks_and_only_for_one_plain_address(club):
    stranger = Key(secrets.token_bytes(32))
    assert ask(club, stranger, "POST", address=ADA).status_code == 401
    assert club.http.get("/mail").status_code == 401
    assert club.http.delete("/mail", headers=club.sign(club.ada, "/mail", b"")).status_code == 401
    for wish in ({"address": f"{ADA}\r\nBcc: b@example.org"}, {"address": 5}, {}):
        assert get_code(ask(club, club.ben, "POST", **wish)) == "bad_mailbox"
    assert ask(club, club.ben, "POST", address="a" * 3000).status_code == 413


def test_a_third_request_for_a_silent_mailbox_is_told_when_to_come_back(club):
    answers = [ask(club, club.ben, "POST", address=f"eve+{n}@example.org") for n in range(3)]
    assert [each.status_code for each in answers] == [200, 200, 429]
    assert int(answers[-1].headers["retry-after"]) > 6 * 86_400
    assert ask(club, club.ben, "DELETE").json() == {"confirmed": None, "pending": None}


def test_no_backup_or_log_holds_the_password_or_an_address(club, tmp_path):
    ask(club, club.ada, "POST", address="lovelace@example.org")
    club.postbox.wait_for("lovelace@example.org", "Confirm")
    club.operator.request("backup_create", {"file": str(tmp_path / "backup.zip")})
    with zipfile.ZipFile(tmp_path / "backup.zip") as backup:
        kept = b"".join(map(backup.read, backup.namelist())) + get_log_file(club.home).read_bytes()
    assert club.postbox.url.encode() in kept
    assert PASSWORD.encode() not in kept and b"lovelace" not in kept


def test_found_takes_no_password_in_a_url_and_does_not_repeat_it(tmp_path):
    url = "smtp://clerk:hunter2@localhost"
    result = run_jurat("found", "Club", "--smtp", url, "--home", tmp_path / "home", status=1)
    assert "smtp_password" in result.stderr
    assert "hunter2" not in result.stdout + result.stderr
    assert not (tmp_path / "home").exists()
