"""Each released module or package that has moved, and where to. A split one names each part,
and itself first if it kept some names.

A package takes its modules along, except those that have a line of their own.
"""

MOVED = {
    "jurat_devnet.lab.tables": "jurat_node.system.tables",
    "jurat_devnet.simulator.actors.juries": (
        "jurat_devnet.simulator.actors.juries jurat_devnet.simulator.actors.beacon"
    ),
    "jurat_node.agenda": "jurat_node.analysis.agenda",
    "jurat_node.alerts": "jurat_node.service",
    "jurat_node.audit": "jurat_node.operating.audit",
    "jurat_node.backups": "jurat_node.operating.backups",
    "jurat_node.backups.archive": "jurat_node.home.archive",
    "jurat_node.backups.signing": "jurat_node.home.signing",
    "jurat_node.clocks": "jurat_node.log.clocks",
    "jurat_node.collector": "jurat_node.system.collector",
    "jurat_node.config": "jurat_node.home.config",
    "jurat_node.config_file": "jurat_node.home.config_file",
    "jurat_node.credentials": "jurat_node.analysis.credentials",
    "jurat_node.credentials.issuing": "jurat_node.wallet.issuing",
    "jurat_node.deny": "jurat_node.views.deny",
    "jurat_node.disk": "jurat_node.home.disk",
    "jurat_node.doctor": "jurat_node.operating.doctor",
    "jurat_node.duties": "jurat_node.service.duties",
    "jurat_node.engines": "jurat_node.log.engines",
    "jurat_node.errors": "jurat_node.system.errors",
    "jurat_node.evidence.cids": "jurat_node.evidence.cids jurat_node.formats.cids",
    "jurat_node.exchange": "jurat_node.log.exchange",
    "jurat_node.files": "jurat_node.system.files",
    "jurat_node.flags": "jurat_node.views.flags",
    "jurat_node.forms": "jurat_node.formats.forms",
    "jurat_node.founding": "jurat_node.operating.founding",
    "jurat_node.launch": "jurat_node.home.launch",
    "jurat_node.links": "jurat_node.formats.links",
    "jurat_node.logs": "jurat_node.service.logs",
    "jurat_node.names": "jurat_node.wallet.names jurat_node.views.names",
    "jurat_node.node": "jurat_node.service.node",
    "jurat_node.notation": "jurat_node.formats.notation",
    "jurat_node.pinning": "jurat_node.service.pinning",
    "jurat_node.planning": "jurat_node.analysis.planning",
    "jurat_node.pool": "jurat_node.log.pool",
    "jurat_node.ports": "jurat_node.system.ports",
    "jurat_node.progress": "jurat_node.log.progress",
    "jurat_node.provenance": "jurat_node.evidence.provenance",
    "jurat_node.repair": "jurat_node.operating.repair",
    "jurat_node.replica": "jurat_node.log.replica",
    "jurat_node.rpc.challenge_views": "jurat_node.views.challenges jurat_node.views.hearings",
    "jurat_node.rpc.method": "jurat_node.rpc.method jurat_node.views.pages",
    "jurat_node.rpc.methods.beacon": "jurat_node.rpc.methods.beacon jurat_node.views.beacon",
    "jurat_node.rpc.methods.bets": "jurat_node.rpc.methods.bets jurat_node.views.bets",
    "jurat_node.rpc.methods.claims": "jurat_node.rpc.methods.claims jurat_node.views.claims",
    "jurat_node.rpc.methods.communities": (
        "jurat_node.rpc.methods.communities jurat_node.views.communities"
    ),
    "jurat_node.rpc.methods.credentials": (
        "jurat_node.rpc.methods.credentials jurat_node.views.credentials"
    ),
    "jurat_node.rpc.methods.governance": (
        "jurat_node.rpc.methods.governance jurat_node.views.governance"
    ),
    "jurat_node.rpc.methods.jurors": "jurat_node.rpc.methods.jurors jurat_node.views.jurors",
    "jurat_node.rpc.methods.log": "jurat_node.rpc.methods.log jurat_node.views.log",
    "jurat_node.rpc.methods.lookup": "jurat_node.rpc.methods.lookup jurat_node.views.lookup",
    "jurat_node.rpc.methods.markets": "jurat_node.rpc.methods.markets jurat_node.views.markets",
    "jurat_node.rpc.methods.members": "jurat_node.rpc.methods.members jurat_node.views.members",
    "jurat_node.rpc.methods.motions": "jurat_node.rpc.methods.motions jurat_node.views.motions",
    "jurat_node.rpc.methods.panels": "jurat_node.rpc.methods.panels jurat_node.views.panels",
    "jurat_node.rpc.methods.post_reasons": (
        "jurat_node.rpc.methods.post_reasons jurat_node.views.post_reasons"
    ),
    "jurat_node.rpc.methods.posts": "jurat_node.rpc.methods.posts jurat_node.views.posts",
    "jurat_node.rpc.methods.records": "jurat_node.rpc.methods.records jurat_node.views.records",
    "jurat_node.rpc.methods.recovery": (
        "jurat_node.rpc.methods.recovery jurat_node.views.recovery"
    ),
    "jurat_node.rpc.methods.reviewers": (
        "jurat_node.rpc.methods.reviewers jurat_node.views.reviewers"
    ),
    "jurat_node.rpc.methods.reviews": "jurat_node.rpc.methods.reviews jurat_node.views.reviews",
    "jurat_node.rpc.methods.stakes": "jurat_node.rpc.methods.stakes jurat_node.views.stakes",
    "jurat_node.rpc.methods.trades": "jurat_node.rpc.methods.trades jurat_node.views.trades",
    "jurat_node.rpc.methods.trust": "jurat_node.rpc.methods.trust jurat_node.views.trust",
    "jurat_node.rpc.methods.vouches": "jurat_node.rpc.methods.vouches jurat_node.views.vouches",
    "jurat_node.rpc.sifting": "jurat_node.views.sifting",
    "jurat_node.rpc.views": "jurat_node.views.shared",
    "jurat_node.snapshots": "jurat_node.log.snapshots",
    "jurat_node.snapshots.pruning": "jurat_node.service.pruning",
    "jurat_node.snapshots.starting": "jurat_node.operating.snapshot_start",
    "jurat_node.spellings": "jurat_node.formats.spellings",
    "jurat_node.stored": "jurat_node.home.stored",
    "jurat_node.text": "jurat_node.formats.text",
    "jurat_node.tools": "jurat_node.system.tools",
    "jurat_node.trust": "jurat_node.analysis.trust",
    "jurat_node.trust.private": "jurat_node.home.private_trust",
    "jurat_protocol.beacon.contributions": "jurat_protocol.legacy.beacon",
    "jurat_protocol.beacon.params": "jurat_protocol.params.beacon",
    "jurat_protocol.beacon.queue": "jurat_protocol.beacon.queue jurat_protocol.catalogue",
    "jurat_protocol.claims.appraisal": (
        "jurat_protocol.claims.appraisal jurat_protocol.claims.fees"
    ),
    "jurat_protocol.claims.docket": "jurat_protocol.claims.life",
    "jurat_protocol.claims.hearings": "jurat_protocol.claims.hearings jurat_protocol.claims.life",
    "jurat_protocol.claims.params": "jurat_protocol.params.claims",
    "jurat_protocol.claims.publishing": (
        "jurat_protocol.claims.publishing jurat_protocol.claims.life"
    ),
    "jurat_protocol.claims.settlement": "jurat_protocol.claims.life jurat_protocol.claims.splits",
    "jurat_protocol.claims.stakes": "jurat_protocol.claims.stakes jurat_protocol.claims.life",
    "jurat_protocol.claims.verdicts": "jurat_protocol.claims.seating jurat_protocol.claims.life",
    "jurat_protocol.feeds.model": "jurat_protocol.feeds.members jurat_protocol.posts",
    "jurat_protocol.feeds.params": "jurat_protocol.params.feeds",
    "jurat_protocol.governance.params": "jurat_protocol.params.governance",
    "jurat_protocol.identity.domains": "jurat_protocol.domains",
    "jurat_protocol.identity.guardians": "jurat_protocol.recovery.guardians",
    "jurat_protocol.identity.params": "jurat_protocol.params.identity",
    "jurat_protocol.identity.recovery": "jurat_protocol.recovery.moves",
    "jurat_protocol.juries.model": "jurat_protocol.juries.model jurat_protocol.catalogue",
    "jurat_protocol.juries.params": "jurat_protocol.params.juries",
    "jurat_protocol.kinds": "jurat_protocol.kinds jurat_protocol.catalogue",
    "jurat_protocol.ledger.params": "jurat_protocol.params.ledger",
    "jurat_protocol.markets.params": "jurat_protocol.params.markets",
    "jurat_protocol.reviews.params": "jurat_protocol.params.reviews",
    "jurat_protocol.trust.params": "jurat_protocol.params.trust",
    "jurat_protocol.trust.vector": "jurat_protocol.identity.vector",
    "jurat_storage.indexes.claims": "jurat_storage.indexes.claims jurat_storage.index",
}
