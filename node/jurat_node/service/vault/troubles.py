"""What the watcher of the vault has to tell the operator."""

import logging
from dataclasses import dataclass, field
from enum import StrEnum

from jurat_node.system.wall_clock import read_wall_clock
from jurat_node.views.pages import View
from jurat_protocol.values import Address, Timestamp

logger = logging.getLogger(__name__)


class TroubleKind(StrEnum):
    THEFT = "theft"
    """The vault has taken a root or a handover that the log never made."""
    HALTED = "halted"
    """The node signs nothing for the vault until `jurat vault resume`."""
    FROZEN = "frozen"
    ENDPOINT = "endpoint"
    GAS = "gas"


class VaultTrouble(View, frozen=True):
    kind: TroubleKind
    text: str
    since: Timestamp


@dataclass
class VaultWatch:
    bridge_key: Address | None = None
    host: str | None = None
    block: int | None = None
    troubles: dict[TroubleKind, VaultTrouble] = field(default_factory=dict)

    def note(self, kind: TroubleKind, text: str | None) -> None:
        """None says that all is well again."""
        before = self.troubles.pop(kind, None)
        if text is None:
            if before:
                logger.info("the vault's trouble (%s) is over", kind)
            return
        if before is None or before.text != text:
            logger.warning("vault: %s", text)
        since = before.since if before else read_wall_clock()
        self.troubles[kind] = VaultTrouble(kind, text, since)

    def list_troubles(self) -> tuple[VaultTrouble, ...]:
        """The gravest first."""
        return tuple(self.troubles[kind] for kind in TroubleKind if kind in self.troubles)
