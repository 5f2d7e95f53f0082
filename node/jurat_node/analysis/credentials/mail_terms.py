"""What must be signed in a mail, and the refusal of one that proves too little."""

from jurat_protocol.errors import Refusal

SIGNED_HEADERS = ("From", "Subject", "Date")


class MailRefused(Refusal):
    """The mail does not prove that its sender asked to be tied to an account."""
