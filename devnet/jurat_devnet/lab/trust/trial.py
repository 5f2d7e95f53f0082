"""What the trials of trust have in common."""

from collections.abc import Iterable

from jurat_devnet.world import World, address_of
from jurat_protocol.identity.gate import passes_gate
from jurat_protocol.trust.refresh import get_epoch
from jurat_protocol.values import Period

Pairs = Iterable[tuple[str, str]]


class Trial:
    world: World

    def wait(self, period: Period) -> None:
        """Let the time pass, and then the network's view catch up with it."""
        target = self.world.state.now + period
        self.world.advance(period)
        while get_epoch(self.world.state).as_of < target:
            self.world.run_block()

    def count_passing(self, names: Iterable[str]) -> int:
        state = self.world.state
        return sum(passes_gate(state, address_of(name)) for name in names)
