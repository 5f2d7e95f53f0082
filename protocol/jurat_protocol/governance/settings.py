"""Changing parameters one by one, so that two proposals under way do not undo each other."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Any, get_type_hints

import msgspec
from msgspec import Meta

from jurat_protocol.errors import InvalidParams
from jurat_protocol.events import Event
from jurat_protocol.governance.validators import get_latest_era
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.growth import as_of, get_first_version
from jurat_protocol.params import Params
from jurat_protocol.params.paths import Parameter, list_parameters, with_values
from jurat_protocol.state import State
from jurat_protocol.values import Count, Row

FIXED = ("devnet_timekeeper",)


class Setting(Row, frozen=True):
    path: Annotated[str, Meta(max_length=128)]
    """Like `claims.jury.seats`."""
    value: bytes
    """In msgpack, as the parameters hold it."""


class ParamsChanged(Event, frozen=True):
    """Parameters changed, for the cases that open from now on."""

    kind = "governance.params"
    paths: tuple[str, ...]


def get_setting_type(path: str, version: Count = RULES_VERSION) -> Any:
    found: Any = Params
    for name in path.split("."):
        group = getattr(found, "__origin__", found)
        is_field = name in getattr(group, "__struct_fields__", ()) and name not in FIXED
        found = get_type_hints(group, include_extras=True)[name] if is_field else None
        if found is None or get_first_version(found) > version:
            raise InvalidParams(f"No parameter that can be changed is called {path!a}.")
    return found


def decode_setting(setting: Setting, version: Count = RULES_VERSION) -> Any:
    hint = get_setting_type(setting.path, version)
    try:
        msgspec.msgpack.decode(setting.value, type=as_of(hint, version))
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InvalidParams(f"{setting.path} cannot have this value: {error}.") from None
    return msgspec.msgpack.decode(setting.value, type=hint)


def apply_settings(
    params: Params, settings: Sequence[Setting], version: Count = RULES_VERSION
) -> Params:
    for setting in settings:
        params = with_values(params, {setting.path: decode_setting(setting, version)})
    return params


def follow_presets(state: State, earlier: Mapping[str, Params]) -> None:
    """On an upgrade, move with the preset that the network is most like, but keep its own choices.

    If those clash with a mechanism's new values, it takes only its new parameters, or else none.
    """
    name = max(earlier, key=lambda each: len(_list_equal(state.params, earlier[each])))
    preset, params = state.rules.presets[name], state.params
    moved = _list_equal(params, earlier[name]) - _list_equal(params, preset)
    changes = [each for each in list_parameters(preset) if each.path in moved]
    for mechanism in Params.__struct_fields__:
        own = [each for each in changes if each.path.partition(".")[0] == mechanism]
        new = [each for each in own if each.since == state.rules.version]
        params = _try_values(state, params, own) or _try_values(state, params, new) or params
    if taken := moved & _list_equal(params, preset):
        state.set_params(params)
        state.emit(ParamsChanged(tuple(sorted(taken))))


def _list_equal(ours: Params, theirs: Params) -> set[str]:
    values = {each.path: each.value for each in list_parameters(theirs)}
    return {each.path for each in list_parameters(ours) if each.value == values[each.path]}


def _try_values(state: State, params: Params, values: list[Parameter]) -> Params | None:
    changed = with_values(params, {each.path: each.value for each in values})
    with suppress(InvalidParams):
        changed.check(len(get_latest_era(state).members))
        return changed
    return None
