"""An account's outlook, and accusing it from its page."""


def test_accusing(devnet, visit):
    alice, page = visit(devnet), f"people/0x{devnet.get_account('dave').address.hex()}"
    alice.go(page)
    alice.sees("Outlook: -0.")
    alice.unfold("Accuse this account")
    alice.main.get_by_label("Impersonating someone").check()
    alice.main.get_by_label("Why should a jury believe it?").fill("The real Dave says so.")
    alice.audit()
    alice.press("Stake 50 credits and accuse")
    claim = alice.get_id("claims")
    alice.sees("Accusation of dave")
    alice.sees("The real Dave says so.")
    alice.go(page)
    alice.sees(f"Accused inCase {claim[:8]}")
