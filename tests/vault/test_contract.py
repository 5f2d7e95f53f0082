"""The vault's contract on a real anvil, with the test playing the network and every key."""

import pytest

from jurat_devnet.contracts.rig import NETWORK, Keyring, Limits, Rig, make_key
from jurat_node.vault.contracts import CODE_HASH, is_vault_creation
from jurat_node.vault.contracts.build import load_vault
from jurat_node.wallet.ethereum import Account
from jurat_protocol.signatures import CURVE_ORDER
from jurat_protocol.values import CREDIT, MAX_AMOUNT, digest, keccak256
from jurat_protocol.vault import messages
from jurat_protocol.vault.messages import Outcome, VaultSigner
from jurat_protocol.vault.tree import EMPTY_ROOT, hash_pair
from tests.vault.reverts import refused

DAY_S = 86_400
LIMITS = Limits(cap=1_000 * CREDIT, daily_limit=100 * CREDIT)
SIGNERS, SUCCESSORS, THIEVES = (Keyring(name, [1] * 4) for name in ("old", "new", "thieves"))
PAYEE, OTHER, THIEF = (make_key(name).address for name in ("payee", "other", "thief"))
ROOT = digest("some root")


@pytest.fixture
def rig(anvil):
    made = Rig(anvil, SIGNERS, LIMITS)
    made.deposit(500 * CREDIT)
    return made


def get_balance(rig, holder=PAYEE):
    return rig.token.call("balanceOf", holder)


def make_claimable(rig, amount, to=PAYEE):
    withdrawal = rig.withdraw(to, amount)
    rig.post()
    rig.wait_out_delay()
    return withdrawal


def post_theft(rig, amount, size=2**64 - 1):
    """Stolen keys sign a root of one forged leaf. Gives the arguments that would claim it."""
    rig.send("post", *rig.sign_root(messages.hash_withdrawal(0, THIEF, amount), size))
    return 0, THIEF, amount, []


def test_every_vault_has_the_pinned_code_and_creation(rig, anvil):
    other = Rig(anvil, SUCCESSORS, decimals=18)
    for each in (rig, other):
        assert keccak256(anvil.endpoint.get_code(each.vault.address)) == CODE_HASH
    born = anvil.endpoint.request("eth_getBlockByNumber", hex(rig.vault.call("born")), True)
    creation = bytes.fromhex(born["transactions"][0]["input"][2:])
    assert is_vault_creation(creation)

    # A constructor that only returns the vault's code: the same hash, and none of our checks.
    code = load_vault().runtime
    copier = b"\x61" + len(code).to_bytes(2) + bytes.fromhex("80600a5f395ff3") + code
    assert keccak256(anvil.endpoint.get_code(rig.deploy([], copier).address)) == CODE_HASH
    assert not is_vault_creation(copier)


def test_nobody_can_upgrade_or_initialise_it(rig):
    changes = {
        entry["name"]
        for entry in load_vault().abi
        if entry["type"] == "function" and entry["stateMutability"] != "view"
    }
    assert changes == {"deposit", "post", "claim", "announce", "handOver", "freeze", "unfreeze"}


def test_terms_out_of_range_are_refused(rig, anvil):
    vault = load_vault()
    for change in (
        {"cap": MAX_AMOUNT + 1},
        {"min_deposit": 0},
        {"min_deposit": LIMITS.cap + 1},
        {"daily_limit": 0},
        {"delay_seconds": 0},
        {"delay_blocks": 0},
    ):
        terms = (NETWORK, rig.token.address, *LIMITS._replace(**change))
        with refused("BadTerms"):
            rig.deploy(vault.abi, vault.creation, terms, SIGNERS.pairs, rig.cold.pairs)
    with refused("BadTerms"):
        Rig(anvil, SIGNERS, decimals=5)


def test_the_contract_and_the_rules_refuse_the_same_sets(rig):
    vault, terms = load_vault(), (NETWORK, rig.token.address, *LIMITS)
    one, two = SIGNERS.pairs[:2]
    crowd = Keyring("crowd", [1] * (messages.MAX_SIGNERS + 1)).pairs
    for bad in ([], [one, one], [two, one], [(one[0], 0)], [(bytes(20), 1)], crowd):
        assert not messages.is_signer_set([VaultSigner(*pair) for pair in bad])
        successors = Keyring("none", [])
        successors.pairs, successors.signers = bad, [VaultSigner(*pair) for pair in bad]
        with refused("BadSet"):
            rig.announce(successors)
        for sets in ((bad, SIGNERS.pairs), (SIGNERS.pairs, bad)):
            with refused("BadSet"):
                rig.deploy(vault.abi, vault.creation, terms, *sets)
    rig.freeze()
    with refused("BadSet"):
        rig.unfreeze(Keyring("none", []))
    rig.unfreeze(Keyring("crowd", [1] * messages.MAX_SIGNERS))
    assert messages.is_signer_set(rig.signers.signers)
    assert rig.status.signers == messages.hash_signers(rig.signers.signers)


def test_the_inbox_chains_every_deposit_and_a_reorg_changes_it(rig, anvil):
    first = rig.status.inbox
    user = rig.user.address
    assert first == messages.extend_inbox(messages.EMPTY_INBOX, 0, user, user, 500 * CREDIT)
    rig.send("deposit", PAYEE, 77 * CREDIT)
    assert rig.status.inbox == messages.extend_inbox(first, 1, user, PAYEE, 77 * CREDIT)
    anvil.reorg(1)
    [again] = rig.vault.decode_events("Deposited", rig.send("deposit", PAYEE, 5 * CREDIT).logs)
    assert again.fields == {"number": 1, "sender": user, "to": PAYEE, "amount": 5 * CREDIT}
    assert rig.status.inbox == messages.extend_inbox(first, 1, user, PAYEE, 5 * CREDIT)


def test_deposits_keep_within_their_bounds_and_a_gift_takes_no_room(rig):
    with refused("NoRecipient"):
        rig.send("deposit", bytes(20), CREDIT)
    with refused("DepositTooSmall"):
        rig.deposit(CREDIT - 1)
    with refused("OverCap"):
        rig.deposit(500 * CREDIT + 1)
    rig.token.send(rig.user, "transfer", rig.vault.address, 9_000 * CREDIT)
    rig.deposit(500 * CREDIT)
    status = rig.status
    assert (status.deposits, status.deposited, status.held) == (2, LIMITS.cap, 10_000 * CREDIT)
    rig.claim(make_claimable(rig, 3 * CREDIT))
    rig.deposit(3 * CREDIT)


def test_a_token_with_a_fee_and_18_decimals_credits_what_arrives(anvil):
    rig = Rig(anvil, SIGNERS, LIMITS, decimals=18)
    rig.token.send(rig.user, "setFee", 10_000)
    with refused("DepositTooSmall"):
        rig.deposit(CREDIT)
    rig.deposit(100 * CREDIT + 1)
    assert rig.status.deposited == rig.status.held == 99 * CREDIT
    rig.token.send(rig.user, "setFee", 0)
    rig.claim(make_claimable(rig, 99 * CREDIT))
    assert get_balance(rig) == 99 * 10**18
    assert get_balance(rig, rig.vault.address) == 99 * 10**10  # Too little to credit.


def test_a_root_takes_more_than_two_thirds_of_the_power(anvil):
    rig = Rig(anvil, Keyring("weighted", [3, 1, 1, 1]))
    rig.withdraw(PAYEE, 1)
    for too_few in ((), (1, 2, 3), (0, 1)):
        with refused("NoQuorum"):
            rig.post(too_few)
    rig.post((0, 1, 3))
    assert rig.status.size == 1


def test_a_signature_is_good_for_one_chain_vault_network_era_and_message(rig):
    chain_id, address = rig.anvil.endpoint.get_chain_id(), rig.vault.address
    for domain, era, root, size in (
        (messages.hash_domain(chain_id + 1, address, NETWORK), 0, ROOT, 1),
        (messages.hash_domain(chain_id, OTHER, NETWORK), 0, ROOT, 1),
        (messages.hash_domain(chain_id, address, digest("other")), 0, ROOT, 1),
        (rig.domain, 1, ROOT, 1),
        (rig.domain, 0, digest("other"), 1),
        (rig.domain, 0, ROOT, 2),
    ):
        signatures = SIGNERS.sign(messages.digest_checkpoint(domain, era, root, size))
        with refused("WrongSignature"):
            rig.send("post", ROOT, 1, SIGNERS.pairs, signatures)


def test_a_standard_wallet_signs_a_message_as_the_vault_wants_it(rig):
    domain = {"name": "Jurat vault", "version": "1", "salt": NETWORK}
    domain |= {"chainId": rig.anvil.endpoint.get_chain_id(), "verifyingContract": rig.vault.address}
    fields = {"era": "uint64", "next": "bytes32", "pardon": "bool"}
    types = {"Unfreeze": [{"name": name, "type": kind} for name, kind in fields.items()]}
    message = {"era": 3, "next": messages.hash_signers(SIGNERS.signers), "pardon": True}
    signed = Account.sign_typed_data(digest("any key"), domain, types, message)
    assert signed.message_hash == messages.digest_unfreeze(rig.domain, 3, SIGNERS.signers, True)


def test_malformed_and_borrowed_signatures_are_refused(rig):
    *call, signatures = rig.sign_root(ROOT, 1)
    first, *rest = signatures
    high_s = (CURVE_ORDER - int.from_bytes(first[32:64])).to_bytes(32)
    for name, slots in (
        ("WrongSignature", [first] * 4),
        ("NoQuorum", signatures[:3]),
        ("ECDSAInvalidSignatureS", [first[:32] + high_s + bytes([55 - first[64]]), *rest]),
        ("ECDSAInvalidSignature", [first[:64] + bytes([first[64] - 27]), *rest]),
        ("ECDSAInvalidSignatureLength", [first[:64], *rest]),
    ):
        with refused(name):
            rig.send("post", *call, slots)
    rig.signers = THIEVES
    for attempt in (lambda: post_theft(rig, 1), lambda: rig.announce(THIEVES), rig.freeze):
        with refused("WrongSet"):
            attempt()


def test_a_root_cannot_be_zero_or_be_posted_again(rig):
    rig.send("post", *rig.sign_root(ROOT, 2))
    for root, size in ((EMPTY_ROOT, 3), (ROOT, 2), (ROOT, 3), (digest("older"), 1)):
        with refused("StaleRoot"):
            rig.send("post", *rig.sign_root(root, size))
    rig.wait_out_delay()
    assert rig.vault.call("proves", ROOT, [])
    assert not rig.vault.call("proves", EMPTY_ROOT, [])


def test_a_delay_takes_both_time_and_blocks(rig, anvil):
    withdrawal = rig.withdraw(PAYEE, CREDIT)
    rig.post()
    rig.announce(SUCCESSORS)
    for pass_one in (lambda: None, lambda: anvil.advance(30 * DAY_S), lambda: anvil.mine(20)):
        with anvil.undone():
            pass_one()
            with refused("NotProven"):
                rig.claim(withdrawal)
            with refused("TooEarly"):
                rig.hand_over(SUCCESSORS)


def test_a_withdrawal_is_paid_once_and_as_it_was_signed(rig):
    withdrawal = rig.withdraw(PAYEE, 7 * CREDIT)
    later = make_claimable(rig, CREDIT)
    for change in ({"amount": 8 * CREDIT}, {"to": THIEF}, {"number": later.number}):
        with refused("NotProven"):
            rig.send("claim", *withdrawal._replace(**change), rig.get_path(0))
    rig.claim(withdrawal)
    assert get_balance(rig) == rig.status.paid == 7 * CREDIT

    make_claimable(rig, CREDIT)
    for size in (2, 3):
        with refused("AlreadyPaid"):
            rig.claim(withdrawal, size)


def test_a_verdict_cannot_be_claimed_as_a_withdrawal(rig):
    verdict = messages.hash_verdict(bytes(32), PAYEE, Outcome.DISMISSED)
    assert verdict != messages.hash_withdrawal(0, PAYEE, Outcome.DISMISSED)
    rig.send("post", *rig.sign_root(hash_pair(verdict, ROOT), 2))
    rig.wait_out_delay()
    assert rig.vault.call("proves", verdict, [ROOT])
    with refused("NotProven"):
        rig.send("claim", 0, PAYEE, int(Outcome.DISMISSED), [ROOT])


def test_a_newer_root_does_not_hold_up_an_older_one(rig):
    older = make_claimable(rig, CREDIT)
    newer = rig.withdraw(PAYEE, CREDIT)
    rig.post()
    rig.claim(older, size=1)
    with refused("NotProven"):
        rig.claim(newer)


def test_a_withdrawal_above_the_daily_limit_is_paid_over_days(rig, anvil):
    large = make_claimable(rig, 220 * CREDIT)
    anvil.advance(30 * DAY_S)
    [paid] = rig.vault.decode_events("Paid", rig.claim(large).logs)
    assert (paid.fields["amount"], paid.fields["left"]) == (100 * CREDIT, 120 * CREDIT)
    anvil.advance(DAY_S // 2)
    rig.claim(large)
    assert 150 * CREDIT <= get_balance(rig) < 151 * CREDIT
    anvil.advance(DAY_S)
    rig.claim(large)
    assert get_balance(rig) == 220 * CREDIT


def test_a_claim_is_refused_when_the_limit_leaves_nothing(anvil):
    rig = Rig(anvil, SIGNERS, LIMITS._replace(daily_limit=1))
    rig.deposit(CREDIT)
    withdrawal = make_claimable(rig, 2)
    rig.claim(withdrawal)
    with refused("LimitReached"):
        rig.claim(withdrawal)


def test_it_never_pays_out_more_than_was_deposited(anvil):
    rig = Rig(anvil, SIGNERS, LIMITS)
    rig.deposit(CREDIT)
    rig.token.send(rig.user, "mint", rig.vault.address, 50 * CREDIT)
    with refused("Unbacked"):
        rig.claim(make_claimable(rig, CREDIT + 1))


def test_a_blocked_payee_or_a_paused_token_loses_nothing(rig):
    blocked = rig.withdraw(PAYEE, 5 * CREDIT)
    other = make_claimable(rig, 2 * CREDIT, OTHER)
    rig.token.send(rig.user, "setBlocked", PAYEE, True)
    with refused(""):
        rig.claim(blocked)
    rig.claim(other)
    rig.token.send(rig.user, "setBlocked", PAYEE, False)
    rig.token.send(rig.user, "setPaused", True)
    for attempt in (lambda: rig.claim(blocked), lambda: rig.deposit(CREDIT)):
        with refused(""):
            attempt()
    rig.token.send(rig.user, "setPaused", False)
    rig.claim(blocked)
    assert (get_balance(rig), get_balance(rig, OTHER)) == (5 * CREDIT, 2 * CREDIT)
    assert rig.status.held == rig.status.deposited - rig.status.paid == 493 * CREDIT


def test_a_withdrawal_in_flight_survives_a_handover(rig):
    with refused("NoQuorum"):
        rig.announce(SUCCESSORS, by=(0, 1))
    with refused("WrongSet"):
        rig.hand_over(SUCCESSORS)
    rig.announce(SUCCESSORS)
    with refused("HandoverPending"):
        rig.announce(THIEVES)
    rig.wait_out_delay()
    posted = rig.withdraw(PAYEE, CREDIT)
    rig.post()
    unposted = rig.withdraw(PAYEE, 2 * CREDIT)
    late = rig.sign_root(rig.frontier.root, 2)
    with refused("WrongSet"):
        rig.hand_over(THIEVES)
    [began] = rig.vault.decode_events("EraBegan", rig.hand_over(SUCCESSORS).logs)
    assert began.fields == {"era": 1, "signers": tuple(SUCCESSORS.pairs), "afterFreeze": False}

    with refused("WrongSet"):
        rig.send("post", *late)
    rig.post()
    rig.wait_out_delay()
    rig.claim(posted, size=1)
    rig.claim(unposted)
    assert get_balance(rig) == 3 * CREDIT


def test_a_handover_cannot_be_replayed_when_its_signers_return(rig):
    signatures = SIGNERS.sign(messages.digest_handover(rig.domain, 0, SUCCESSORS.signers))
    for successors in (SUCCESSORS, SIGNERS):
        rig.announce(successors)
        rig.wait_out_delay()
        rig.hand_over(successors)
    with refused("WrongSignature"):
        rig.send("announce", SUCCESSORS.pairs, SIGNERS.pairs, signatures)


def test_one_signer_stops_everything_until_the_cold_keys_agree(rig):
    withdrawal = make_claimable(rig, CREDIT)
    rig.announce(SUCCESSORS)
    rig.wait_out_delay()
    with refused("NotFrozen"):
        rig.unfreeze(SIGNERS)
    outsider = THIEVES.sign(messages.digest_freeze(rig.domain, 0))[2]
    with refused("WrongSignature"):
        rig.send("freeze", SIGNERS.pairs, 2, outsider)
    rig.freeze(2)
    assert rig.status.frozen_by == SIGNERS.keys[2].address
    assert not rig.vault.call("proves", rig.frontier.root, [])
    for attempt in (
        lambda: rig.deposit(CREDIT),
        lambda: rig.claim(withdrawal),
        lambda: post_theft(rig, 1),
        lambda: rig.announce(THIEVES),
        lambda: rig.hand_over(SUCCESSORS),
        rig.freeze,
    ):
        with refused("IsFrozen"):
            attempt()

    with refused("NoQuorum"):
        rig.unfreeze(SIGNERS, by=(0, 1))
    signatures = rig.cold.sign(messages.digest_unfreeze(rig.domain, 0, SIGNERS.signers, False))
    for successors, pardon in ((THIEVES, False), (SIGNERS, True)):
        with refused("WrongSignature"):
            rig.send("unfreeze", successors.pairs, pardon, rig.cold.pairs, signatures)
    rig.cold = SIGNERS
    with refused("WrongSet"):
        rig.unfreeze(SIGNERS)


def test_unfreezing_cancels_a_theft_and_the_network_goes_on(rig):
    paid, owed = rig.withdraw(PAYEE, CREDIT), make_claimable(rig, 2 * CREDIT)
    rig.claim(paid)
    stolen_call = rig.sign_root(ROOT, 9)
    theft = post_theft(rig, 400 * CREDIT)
    rig.announce(THIEVES)
    rig.freeze()
    rig.wait_out_delay()
    rig.unfreeze(SIGNERS)

    rig.wait_out_delay()
    with refused("NotProven"):
        rig.send("claim", *theft)
    with refused("WrongSet"):
        rig.hand_over(THIEVES)
    with refused("WrongSignature"):
        rig.send("post", *stolen_call)

    rig.post()
    rig.wait_out_delay()
    rig.claim(owed)
    with refused("AlreadyPaid"):
        rig.claim(paid)
    assert (get_balance(rig), get_balance(rig, THIEF)) == (3 * CREDIT, 0)


def test_a_theft_that_is_noticed_late_takes_one_limit_and_no_true_withdrawal(rig):
    true = rig.withdraw(PAYEE, CREDIT)
    theft = post_theft(rig, 500 * CREDIT)
    assert theft[0] == true.number
    rig.wait_out_delay()
    rig.send("claim", *theft)
    rig.freeze()
    rig.unfreeze(SUCCESSORS)

    rig.post()
    rig.wait_out_delay()
    with refused("NotProven"):
        rig.send("claim", *theft)
    rig.claim(true)
    assert (get_balance(rig), get_balance(rig, THIEF)) == (CREDIT, LIMITS.daily_limit)


def test_a_signer_who_freezes_without_cause_does_so_once(rig):
    old_freeze = SIGNERS.sign(messages.digest_freeze(rig.domain, 0))[1]
    old_thaw = rig.cold.sign(messages.digest_unfreeze(rig.domain, 0, SIGNERS.signers, True))
    rig.freeze(1)
    rig.unfreeze(SIGNERS, pardon=True)
    with refused("WrongSignature"):
        rig.send("freeze", SIGNERS.pairs, 1, old_freeze)
    rig.freeze(1)
    with refused("WrongSignature"):
        rig.send("unfreeze", SIGNERS.pairs, True, rig.cold.pairs, old_thaw)
    rig.unfreeze(SIGNERS, pardon=False)
    with refused("Barred"):
        rig.freeze(1)
    rig.freeze(3)
