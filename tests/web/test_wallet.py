"""The page's wallet gives the same bytes as the node's, for the same inputs."""

import json
import subprocess
from base64 import urlsafe_b64encode
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest
from msgspec import inspect

from jurat_node.formats.forms import from_json, to_json
from jurat_node.wallet.keystore import derive_secret
from jurat_node.web.layouts import list_layouts
from jurat_protocol.catalogue import KINDS
from jurat_protocol.invitations import spell_proof
from jurat_protocol.juries.sealing import derive_salt, seal
from jurat_protocol.records import draft_record
from jurat_protocol.reviews.reviewers import derive_ring_secret, make_enlistment
from jurat_protocol.reviews.rings import compute_ring_key, sign_in_ring
from jurat_protocol.signatures import Key
from jurat_protocol.values import MAX_AMOUNT, MAX_TIMESTAMP, digest, show_address
from tests.programs import require_program
from tests.protocol.test_msgpack import EDGES

pytestmark = pytest.mark.usefixtures("libraries")

NETWORK, SECRET, CASE = bytes(range(32)), bytes(range(1, 33)), b"\x12\x20" + bytes(range(32))
MAX_EXACT = 2**53 - 1
KEY = Key(SECRET)
ADDRESS = show_address(KEY.address)
KEY_HERE = SECRET.hex(), NETWORK.hex()


def ask(function, *argument_lists):
    calls = [(function, arguments) for arguments in argument_lists]
    done = subprocess.run(
        [require_program("node"), Path(__file__).with_name("answer.mjs")],
        input=json.dumps({"layouts": list_layouts(), "calls": calls}).encode(),
        stdout=subprocess.PIPE,
        check=True,
    )
    return json.loads(done.stdout)


def draft_in_the_page(documents):
    about = {"network": NETWORK.hex(), "author": ADDRESS, "expiry": MAX_TIMESTAMP}
    return ask("draft", *([about | {"kind": kind, "payload": each}] for kind, each in documents))


def draft_in_the_node(payload):
    draft = draft_record(NETWORK, KEY.address, MAX_TIMESTAMP, payload)
    return {"body": draft.body.hex(), "text": draft.text}


def make_up(kind, dice):
    match kind:
        case inspect.Metadata():
            return make_up(kind.type, dice)
        case inspect.NoneType():
            return None
        case inspect.BoolType():
            return dice.choice([True, False])
        case inspect.IntType():
            # JSON has amounts as text. Other integers are numbers, which JavaScript may round.
            most = MAX_AMOUNT if kind.le == MAX_AMOUNT else min(kind.le or MAX_EXACT, MAX_EXACT)
            least = max(kind.ge or 0, -MAX_EXACT)
            return dice.choice([least, most, *(each for each in EDGES if least <= each <= most)])
        case inspect.StrType():
            return dice.choice("aß🗳") * dice.choice([0, 8, 31, 32, 256])
        case inspect.BytesType():
            return dice.randbytes(min(kind.max_length or 300, 300))
        case inspect.VarTupleType():
            return tuple(make_up(kind.item_type, dice) for _ in range(dice.choice([0, 1, 16])))
        case inspect.EnumType():
            return dice.choice(list(kind.cls))
        case inspect.UnionType():
            return make_up(dice.choice(kind.types), dice)
    return kind.cls(**{field.name: make_up(field.type, dice) for field in kind.fields})


def test_every_kind_is_encoded_alike():
    dice, types = Random(1), [inspect.type_info(each.payload_type) for each in KINDS.values()]
    payloads = [make_up(each, dice) for each in types * 8]
    drafts = draft_in_the_page((each.kind, to_json(each)) for each in payloads)
    for payload, draft in zip(payloads, drafts, strict=True):
        assert draft == draft_in_the_node(payload), payload.kind


def test_what_people_type_and_leave_out_is_read_alike():
    amounts = " 12.5 ", ".5", "7.", "0.0000010", 3, "4294.967295", "4294.967296", "999999999999.9"
    documents = [
        *(("transfer", {"to": ADDRESS, "amount": each}) for each in amounts),
        *(("clock.advance", {"by": each}) for each in ("1.5H", "1d 2h 3ms", "90 m", "60d")),
        ("claim.publish", {"text": "Ünïcode 🗳️\r\n"}),
        ("community.found", {"name": "pier", "charter": "Ferries."}),
        ("invitation.open", {"key": ADDRESS}),
    ]
    read = (from_json(each, KINDS[kind].payload_type) for kind, each in documents)
    assert draft_in_the_page(documents) == list(map(draft_in_the_node, read))


def test_what_could_mean_two_things_is_not_signed():
    amounts = "1,000", "1e3", "-1", "", ".", "0.0000001"
    documents = [{"to": ADDRESS, "amount": each} for each in amounts] + [{"to": "bob", "amount": 1}]
    for draft in draft_in_the_page(("transfer", each) for each in documents):
        assert " is not an " in draft["error"]
    [rounded] = draft_in_the_page([("juror.enlist", {"max_load": MAX_EXACT + 2})])
    assert "not an exact whole number" in rounded["error"]


def test_signatures_are_the_same():
    texts = ["", "Größe", *(f"Jurat record {n}" for n in range(8))]
    signed = ask("sign", *([SECRET.hex(), text] for text in texts))
    assert signed == [KEY.sign(text.encode()).hex() for text in texts]


def test_a_phrase_gives_the_key_that_wallet_import_gives():
    [phrase] = ask("phrase", [SECRET[:16].hex()])
    words = phrase.split()
    listed = "\ufeff" + "".join(f"{n}. {word.title()}\r\n" for n, word in enumerate(words, 1))
    wrong = " ".join(words[:11]), " ".join(["jurat", *words[1:]]), " ".join(words[::-1])
    *same, short, stray, swapped = ask("address", *([each] for each in (phrase, listed, *wrong)))
    assert same == 2 * [f"0x{Key(derive_secret(phrase)).address.hex()}"]
    assert "This has 11" in short["error"]
    assert "Word 1 " in stray["error"]
    assert "changed places" in swapped["error"]


def test_a_ballot_is_sealed_alike():
    panel = SimpleNamespace(summons=SimpleNamespace(case=CASE), round=2)
    shown, salt = {"case": CASE.hex(), "round": 2}, derive_salt(NETWORK, panel, KEY)
    texts = "", "x" * 256, "Größe 🗳️" * 40
    sealed = ask("seal", *([*KEY_HERE, shown, ADDRESS, "refute", text] for text in texts))
    assert sealed == [to_json(seal(NETWORK, panel, KEY.address, "refute", t, salt)) for t in texts]


def test_an_escrow_is_that_of_the_worked_example():
    vector = json.loads((Path(__file__).parents[1] / "protocol/escrow_vector.json").read_text())
    custody = {"threshold": vector["threshold"], "custodians": [{"key": k} for k in vector["keys"]]}
    panel = {"id": vector["panel"], "custody": custody}
    made = ask("split", [vector["network"], panel, vector["voter"], vector["salt"]])
    assert made == [vector["escrow"]]


def test_ring_signatures_are_the_same_from_each_place_in_the_ring():
    offer = make_enlistment(NETWORK, KEY.address, KEY)
    assert ask("enlist", [*KEY_HERE, ADDRESS]) == [to_json(offer)]

    secret, message = derive_ring_secret(NETWORK, KEY), digest("rating", NETWORK, "yes")
    others = [compute_ring_key(bytes([n]) * 32) for n in (1, 2, 3)]
    rings = [[*others[:place], offer.key, *others[place:]] for place in range(4)]
    task = {"panel": CASE.hex(), "juror": {"address": ADDRESS}}
    tasks = (task | {"ring": [key.hex() for key in ring]} for ring in (*rings, others))
    *ratings, stranger = ask("rate", *([*KEY_HERE, each, "yes"] for each in tasks))
    signatures = [sign_in_ring(secret, ring, CASE + KEY.address, message) for ring in rings]
    assert [each["signature"] for each in ratings] == list(map(to_json, signatures))
    assert "another key" in stranger["error"]

    images = signatures[0].image, others[0]
    asked = ([*KEY_HERE, task | {"images": [image.hex()]}] for image in images)
    assert ask("hasRated", *asked) == [True, False]


def test_an_invitation_is_proved_alike_and_a_damaged_link_not_at_all():
    secret = b"\xfb\xff" * 16
    whole = urlsafe_b64encode(secret).decode().rstrip("=")
    proofs = ask(
        "prove", *([each, NETWORK.hex(), ADDRESS] for each in (whole, whole[1:], "A" * 43))
    )
    assert proofs == [Key(secret).sign(spell_proof(NETWORK, KEY.address)).hex(), None, None]
