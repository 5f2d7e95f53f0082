"""Version 2 of the rules: all in which it differs from version 1.

A parameter that is new has the value that gives version 1's behaviour, unless it is named here.
"""

from jurat_protocol.governance import versions
from jurat_protocol.governance.settings import follow_presets
from jurat_protocol.params.paths import with_values
from jurat_protocol.rulebooks.version_1 import VERSION_1
from jurat_protocol.state import State

REAL = with_values(VERSION_1.presets["real"], {})
QUICK = with_values(VERSION_1.presets["quick"], {})


def start(state: State) -> None:
    follow_presets(state, VERSION_1.presets)


VERSION_2 = (
    VERSION_1.succeed({"real": REAL, "quick": QUICK}, start)
    # An upgrade waits for the validators.
    .replacing(versions.schedule_upgrade)
    .adding(versions.process_readiness, versions.get_readiness_duty)
)
