"""One rulebook for each version. Each after the first is written as its list of differences."""

from jurat_protocol.errors import InvalidParams
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.params import Params
from jurat_protocol.rulebook import Rulebook
from jurat_protocol.rulebooks.version_1 import VERSION_1
from jurat_protocol.rulebooks.version_2 import VERSION_2
from jurat_protocol.values import Count

RULEBOOKS = {book.version: book for book in (VERSION_1, VERSION_2)}
LATEST = RULEBOOKS[RULES_VERSION]


def find_rulebook(version: Count) -> Rulebook:
    if version not in RULEBOOKS:
        raise InvalidParams(f"This node does not know rules version {version}.")
    return RULEBOOKS[version]


def get_preset(name: str, version: Count = RULES_VERSION) -> Params:
    presets = find_rulebook(version).presets
    if name not in presets:
        raise InvalidParams(f"Rules version {version} has the presets {', '.join(presets)}.")
    return presets[name]
