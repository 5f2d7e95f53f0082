"""Searching in many scripts, and knowing a claim that is posted again."""

import shutil
from contextlib import closing
from importlib import metadata
from pathlib import Path

import pytest

from jurat_node.home import Home
from jurat_node.rpc.methods.claim_search import claim_list, precedent_list
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.post_search import feed_search
from jurat_node.views import sifting
from jurat_protocol.claims.hearings import REFUTE
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.feeds.posting import SubmitPost
from jurat_storage.database import INDEXES, META
from jurat_storage.indexes.claims import CLAIMS_BY_WORD, word_terms
from jurat_storage.store import Store
from tests.court.support import contest, decide, make_world
from tests.feeds.town import YES, Town
from tests.matching.support import node_of

CHINESE = "市政府今天宣布位于河口附近的那座旧桥将从下个月开始封闭维修并且预计明年春天重新开放通车"
FOUND = [
    ("เบาหวาน", "ใบมะม่วงรักษาเบาหวานได้"),
    ("마스크", "마스크는 산소를 막는다"),
    ("ابراهيم", "وصل إبراهيم أمس"),
    ("محمد", "قال مُحَمَّـد ذلك"),
    ("وزير", "استقال المدير والوزير"),
    ("حكومه", "نفت الحكومة الخبر"),
    ("كيك", "این کیک رایگان است"),
    ("کتاب", "کتاب\u200cها گران شدند"),
    ("1399", "زمستان ۱۳۹۹"),
    ("٢٠٢٤", "साल २०२४ में"),
    ("किसान", "किसानों को बीज मिले"),
    ("जमीन", "ज़मीन बिक गई"),
    ("ferries", "The ferry sank."),
    ("вакцины", "Эта вакцина опасна"),
    ("pharmacy", "The phar\u00admacy is shut."),
    (CHINESE, f"据报道，{CHINESE}。"),
]
NOT_FOUND = [
    ("中国", "中午的国道封闭了"),
    ("大学生", "大学里的学生"),
    ("दाल", "उसका दिल टूटा"),
    ("ข้าว", "ข่าว ว่า"),
]
STILL_FOUND = [("桥", "那座桥塌了"), ("疫苗 5G", "5G和疫苗无关"), ("タワー", "東京タワーは高い")]

REFUTED = "The mayor's well-known cure costs 10² crowns."
REPOSTS = [
    REFUTED.replace("'", "’"),
    REFUTED.replace(" ", "\u00a0"),
    REFUTED + "\u200b",
    REFUTED.replace("cure", "cu\u00adre"),
    REFUTED.replace("-", "\u2011"),
    REFUTED.replace("cure", "сurе"),
    REFUTED.replace("The", "Тhe"),
    REFUTED.replace("cure", "𝐜𝐮𝐫𝐞"),
    REFUTED.replace(".", "!!"),
]
OTHER_CLAIMS = [REFUTED.replace("²", "2"), REFUTED.replace("10", "-10"), f"Not so: {REFUTED}"]


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    world = make_world()
    refuted = contest(world, text=REFUTED)
    decide(world, refuted, REFUTE)
    texts = [text for _, text in FOUND + NOT_FOUND + STILL_FOUND] + REPOSTS + OTHER_CLAIMS
    ids = {text: world.send("carol", PublishClaim(text)) for text in texts}
    with node_of(world, tmp_path_factory.mktemp("home")) as node:
        node.ids = ids | {REFUTED: refuted}
        yield node


async def search(node, words, method=claim_list):
    return [each.text for each in (await method.handler(node, words)).items]


@pytest.mark.parametrize(("words", "text"), FOUND + STILL_FOUND)
async def test_a_search_finds(node, words, text):
    assert text in await search(node, words)


@pytest.mark.parametrize(("words", "text"), NOT_FOUND)
async def test_a_search_invents_no_match(node, words, text):
    assert await search(node, words) == []
    assert await search(node, text) == [text]


async def test_posts_are_searched_alike(tmp_path):
    town, texts = Town.with_members(12), ["大学里的学生", "大学生放假了"]
    for text in texts:
        post = town.open("m1", SubmitPost(town.id, text))
        while town.status(post) != "published":
            town.vote(post, YES)
    with node_of(town, tmp_path) as node:
        assert await search(node, "大学生", feed_search) == texts[1:]


async def test_a_search_that_has_read_much_goes_on_from_its_cursor(node, monkeypatch):
    monkeypatch.setattr(sifting, "MAX_READ_CHARACTERS", 1)
    first = await claim_list.handler(node, "桥")
    second = await claim_list.handler(node, "桥", after=first.next)
    assert [len(first.items), len(second.items)] == [1, 1] and first.items != second.items


@pytest.mark.parametrize("text", REPOSTS)
async def test_a_repost_shows_the_earlier_verdict(node, text):
    repost = await claim_get.handler(node, node.ids[text])
    assert [(each.id, each.verdict) for each in repost.same_content] == [
        (node.ids[REFUTED], "refuted")
    ]
    assert "same text was refuted" in repost.why
    assert await search(node, text, precedent_list) == [REFUTED]


@pytest.mark.parametrize("text", OTHER_CLAIMS)
async def test_another_claim_does_not(node, text):
    assert (await claim_get.handler(node, node.ids[text])).same_content == []


def test_a_pile_of_marks_is_cut_before_it_is_sorted():
    pile = "ก" + "\u0e48" * 30
    assert word_terms(pile + "\u0e38" * 10_000) == word_terms(pile)


def read_indexes(store):
    return dict(store.database.scan(INDEXES, INDEXES + b"\xff"))


def test_a_released_home_gets_the_indexes_of_a_new_one(tmp_path):
    shutil.unpack_archive(
        Path(__file__).parents[1] / "compatibility/format-1/home.tar.xz", tmp_path
    )
    [log] = (each.parent for each in tmp_path.rglob("log/CURRENT"))
    genesis = Home(log.parents[1]).read_genesis()
    with closing(Store(log, genesis)) as store:
        opened = read_indexes(store)
        assert list(CLAIMS_BY_WORD.scan(store.database, b""))
        assert b"pystemmer" in store.database.get(META + CLAIMS_BY_WORD.prefix)
        marks = store.database.scan(META + INDEXES, META + INDEXES + b"\xff")
        store.database.write((key, None) for key in [*opened, *dict(marks)])
    with closing(Store(log, genesis)) as store:
        assert read_indexes(store) == opened


@pytest.mark.parametrize("library", ["pystemmer", "regex"])
def test_an_index_is_built_afresh_when_a_library_changes(tmp_path, monkeypatch, library):
    world = make_world()
    decide(world, contest(world), REFUTE)
    with node_of(world, tmp_path) as node:
        sound = read_indexes(node.replica.store)
        stale = {CLAIMS_BY_WORD.prefix + b"by the old tables": b"\1"}
        node.replica.store.database.write(stale.items())
    with node_of(world, tmp_path) as node:
        assert read_indexes(node.replica.store) == sound | stale
    version = metadata.version
    monkeypatch.setattr(
        "jurat_storage.index._find_version", lambda name: version(name) + "+" * (name == library)
    )
    with node_of(world, tmp_path) as node:
        assert read_indexes(node.replica.store) == sound
