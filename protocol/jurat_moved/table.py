"""Each released module or package that has moved, and where to. A split one names each part.

A package takes its modules along, except those that have a line of their own.
"""

MOVED = {
    "jurat_protocol.beacon.contributions": "jurat_protocol.legacy.beacon",
    "jurat_protocol.beacon.params": "jurat_protocol.params.beacon",
    "jurat_protocol.claims.docket": "jurat_protocol.claims.life",
    "jurat_protocol.claims.params": "jurat_protocol.params.claims",
    "jurat_protocol.claims.settlement": "jurat_protocol.claims.life jurat_protocol.claims.splits",
    "jurat_protocol.claims.verdicts": "jurat_protocol.claims.seating jurat_protocol.claims.life",
    "jurat_protocol.feeds.model": "jurat_protocol.feeds.members jurat_protocol.posts",
    "jurat_protocol.feeds.params": "jurat_protocol.params.feeds",
    "jurat_protocol.governance.params": "jurat_protocol.params.governance",
    "jurat_protocol.identity.domains": "jurat_protocol.domains",
    "jurat_protocol.identity.guardians": "jurat_protocol.recovery.guardians",
    "jurat_protocol.identity.params": "jurat_protocol.params.identity",
    "jurat_protocol.identity.recovery": "jurat_protocol.recovery.moves",
    "jurat_protocol.juries.params": "jurat_protocol.params.juries",
    "jurat_protocol.ledger.params": "jurat_protocol.params.ledger",
    "jurat_protocol.markets.params": "jurat_protocol.params.markets",
    "jurat_protocol.reviews.params": "jurat_protocol.params.reviews",
    "jurat_protocol.trust.params": "jurat_protocol.params.trust",
    "jurat_protocol.trust.vector": "jurat_protocol.identity.vector",
}
