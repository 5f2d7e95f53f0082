"""Trust and distrust that stay in the node's home, and shape only its owner's own view."""

import msgspec

from jurat_node.formats.forms import InvalidValue, from_json, to_json
from jurat_node.home import Home
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_json, write_json
from jurat_protocol.errors import NotAllowed, Refusal
from jurat_protocol.trust.graph import Stance
from jurat_protocol.trust.votes import TooManyVotes
from jurat_protocol.values import Address

MAX_PRIVATE_VOTES = 10_000


class PrivateVotesUnreadable(Refusal):
    """The file of an account's private votes is damaged. It is left as it is."""


class _Entry(msgspec.Struct, frozen=True):
    subject: Address
    stance: Stance


class PrivateVotes:
    def __init__(self, home: Home, owner: Address) -> None:
        self._owner = owner
        self._path = home.private_trust / f"{owner.hex()}.json"

    def read(self) -> dict[Address, Stance]:
        try:
            document = read_json(self._path) if self._path.exists() else []
            return {each.subject: each.stance for each in from_json(document, list[_Entry])}
        except (NodeError, InvalidValue) as error:
            raise PrivateVotesUnreadable(f"Mend or remove {self._path}. {error}") from None

    def set(self, subject: Address, stance: Stance) -> None:
        if subject == self._owner:
            raise NotAllowed("An account cannot vote on itself.")
        votes = self.read() | {subject: stance}
        entries = [_Entry(*each) for each in sorted(votes.items()) if each[1] is not Stance.NONE]
        if len(entries) > MAX_PRIVATE_VOTES:
            raise TooManyVotes(f"An account has at most {MAX_PRIVATE_VOTES} private votes.")
        write_json(self._path, to_json(entries, list[_Entry]))
