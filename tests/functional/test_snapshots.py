"""A sealer and a follower that starts from its snapshot, prunes, and saves the sealer's log."""

import re
import shutil
import stat

import pytest

from jurat_devnet.waiting import wait_for
from jurat_node.client import RpcError
from jurat_node.home import Home
from jurat_node.rpc.methods.accounts import wallet_list
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.log import id_resolve, log_extent
from jurat_node.rpc.methods.posts import post_get
from jurat_node.rpc.methods.records import record_receipt
from jurat_node.rpc.methods.status import node_status
from jurat_node.views.deny.screen import WITHHELD
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.feeds.communities import FoundCommunity, JoinCommunity
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.identity.joining import Sponsor
from jurat_protocol.values import CREDIT
from tests.functional.support import daemon, jurat


def height_of(client):
    return client.call(node_status).certified_height


def assert_follows(follower, leader):
    height = height_of(leader) + 1
    wait_for("the follower", lambda: height_of(follower) >= height)
    assert len({each.call(node_status, height).state_hash for each in (follower, leader)}) == 1


def configure(home, **settings):
    text = Home(home).config_file.read_text()
    for name, value in settings.items():
        text = re.sub(rf"(?m)^{name} = .*", f"{name} = {value!r}", text, count=1)
    Home(home).config_file.write_text(text)


def refusal_of(client, method, **params):
    with pytest.raises(RpcError) as refusal:
        client.request(method, params)
    return refusal.value.code


def submit_post(client, home):
    founder = client.call(wallet_list).items[0].address
    town = client.send(FoundCommunity("town", "News.")).id
    jurat("wallet", "new", "friend", "--home", home)
    friend = client.call(wallet_list).items[0].address
    client.send(Sponsor(friend), founder)
    client.send(JoinCommunity(town), friend)
    return client.send(SubmitPost(town, "A fictional post."), friend).id


def test_a_snapshot_pruning_a_backup_and_a_sealer_that_comes_back(tmp_path):
    sealer, follower, restored = (tmp_path / name for name in ("sealer", "follower", "restored"))
    jurat("init", "--home", sealer, "--preset", "quick")
    with daemon(sealer) as old:
        claim = old.send(PublishClaim("A fictional claim.", 100 * CREDIT)).id
        post = submit_post(old, sealer)
        backup = jurat("backup", tmp_path / "backup.zip", "--home", sealer)
        assert stat.S_IMODE((tmp_path / "backup.zip").stat().st_mode) == 0o600

        genesis, [address] = Home(sealer).genesis_file, old.call(node_status).addresses
        jurat("init", "--home", follower, "--genesis", genesis, "--peer", address)
        fetched = jurat("snapshot", "fetch", "--home", follower)
        configure(follower, keep_blocks="2s")
        with daemon(follower) as new:
            assert_follows(new, old)
            assert new.call(claim_get, claim).text == "A fictional claim."
            assert new.request(id_resolve.name, {"id": claim.hex()[:14]}) == claim.hex()
            assert refusal_of(new, "event_list", case=claim.hex()) == "pruned"
            assert refusal_of(new, "node_status", height=1) == "pruned"
            assert refusal_of(new, record_receipt.name, record=claim.hex()) == "not_found"
            assert new.call(post_get, post).time == old.call(post_get, post).time
            assert "<feed" in str(
                new.request("export_atom", [new.call(post_get, post).community.hex()])
            )
            jurat("deny", "add", post.hex(), "--home", follower)
            assert new.call(post_get, post).text == WITHHELD
            wait_for("pruning", lambda: new.call(log_extent).first_height > fetched["height"] + 1)
            assert jurat("audit", "--home", follower, status=1)["error"]["code"] == "pruned"

        shutil.rmtree(Home(follower).log)
        configure(follower, keep_blocks="")
        with daemon(follower) as new:
            assert_follows(new, old)
    assert jurat("restore", backup["file"], "--home", restored)["is_signing_paused"]
    with daemon(follower) as new:
        configure(restored, peers=new.call(node_status).addresses)
        last = height_of(new)
        with daemon(restored) as back:
            wait_for("the restored sealer", lambda: height_of(back) == last)
        assert jurat("signing", "resume", "--yes", "--home", restored)["height"] == last
        with daemon(restored) as back:
            operator = back.call(wallet_list).items[-1].address
            back.send(PublishClaim("Another fictional claim.", 100 * CREDIT), operator)
            assert_follows(new, back)
