"""Finding checks. They have indexes of their own, so that no flood of free claims buries one."""

from jurat_protocol.claims.model import CLAIMS, STATEMENTS
from jurat_protocol.state import ordinal
from jurat_storage import pages
from jurat_storage.index import Index
from jurat_storage.indexes.claims import url_term

CHECKS_BY_HEIGHT = Index(
    "checks_by_height", CLAIMS, lambda _, claim: [ordinal(claim.height)] if claim.stance else []
)
CHECKS_BY_URL = Index(
    "checks_by_url",
    STATEMENTS,
    lambda _, row: [url_term(row.url)] if row.quotation and row.url else [],
    pages.EDITION,
)
CHECKS_BY_FILE = Index(
    "checks_by_file",
    STATEMENTS,
    lambda _, row: map(str.encode, row.evidence if row.quotation else ()),
)
