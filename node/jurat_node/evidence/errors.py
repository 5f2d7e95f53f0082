"""The ways in which a file can fail to be stored or found."""


class EvidenceError(Exception):
    """The message names the cause."""


class EvidenceTooLarge(EvidenceError):
    """The file is above the limit for one piece of evidence."""


class QuotaExceeded(EvidenceError):
    """The file does not fit beside what this node must keep."""


class NoRoom(QuotaExceeded):
    """The file would leave the disk too full for the node to go on."""


class EvidenceMissing(EvidenceError):
    """Neither this node nor a peer has the file."""


class MalformedEvidence(EvidenceMissing):
    """The CID names no file that we accept, so asking again cannot help."""


class EvidenceDenied(EvidenceError):
    """The operator has put the file on the deny list."""


class StoreUnavailable(EvidenceError):
    """The disk or Kubo has failed."""
