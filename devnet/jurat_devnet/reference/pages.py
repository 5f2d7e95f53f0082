"""The reference pages of the manual."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from jurat_devnet.reference.survey import (
    get_first_version_of,
    list_commands,
    list_methods,
    name_type,
)
from jurat_node.cli.output import flatten
from jurat_node.formats.forms import Json, codec_of, to_json
from jurat_protocol.catalogue import EVENTS, KINDS, REFUSALS, import_all
from jurat_protocol.params import PRESETS, REAL, Params
from jurat_protocol.params.paths import list_parameters
from jurat_protocol.rulebooks import LATEST

NOTICE = "`make docs` writes this page from the code."


def render_pages() -> dict[str, str]:
    pages = {"rpc.md": _rpc, "cli.md": _cli, "records.md": _records, "parameters.md": _parameters}
    return {name: "\n".join(render()) + "\n" for name, render in pages.items()}


def _rpc() -> Iterator[str]:
    yield f"# RPC reference\n\n{NOTICE} See [the RPC](../build-on-it/rpc.md) for how to call it."
    yield "`?` marks what may be left out or be null, and `[]` a list."
    objects: dict[str, Json] = {}
    rows = []
    for method in list_methods():
        _collect_objects(method.result.schema, objects)
        token = " Needs the token." if method.needs_token else ""
        result = name_type(method.result.schema)
        rows.append(
            (f"`{method.name}`", _fields(method.params.schema), result, method.summary + token)
        )
    yield from _table("Methods", ("method", "parameters", "result", "what it does"), rows)
    results = ((n, _fields(s), s.get("description", "")) for n, s in sorted(objects.items()))
    yield from _table("Results", ("name", "fields", "notes"), results)


def _cli() -> Iterator[str]:
    yield f"# Command reference\n\n{NOTICE} Every command also takes `--json` and `--help`, and"
    yield "those that use a node take `--home`."
    for words, command in list_commands():
        yield f"\n### {words}\n\n{' '.join(command.help.split())}"
        own = [each for each in command.params if each.name not in ("home", "as_json")]
        if own:
            yield ""
        context = command.context_class(command)
        for usage, explanation in (each.get_help_record(context) for each in own):
            yield f"- `{usage}` {' '.join(explanation.split())}".rstrip()


def _records() -> Iterator[str]:
    yield f"# Records, events and refusals\n\n{NOTICE} Fields are in the order of their encoding,"
    yield "which [the wire format](../build-on-it/wire-format.md) gives."
    yield "`?` marks what JSON may leave out."
    yield "`since` is the first version of the rules that has the kind."
    kinds = (
        (
            *_declaration(name, kind.payload_type),
            kind.payload_type.admission.name.lower(),
            str(get_first_version_of(name)),
        )
        for name, kind in sorted(KINDS.items())
    )
    yield from _table(
        "Kinds of record", ("kind", "payload", "what it does", "admission", "since"), kinds
    )
    events = (_declaration(name, event) for name, event in sorted(EVENTS.items()))
    yield from _table("Events", ("kind", "fields", "what happened"), events)
    refusals = ((f"`{code}`", each.__doc__ or "") for code, each in sorted(load_refusals().items()))
    yield from _table("Refusals", ("code", "cause"), refusals)


def _parameters() -> Iterator[str]:
    yield f"# Parameters\n\n{NOTICE} Each mechanism's page says what its parameters mean,"
    yield "and [governance](../rules/governance.md) how they change."
    yield "`since` is the first version of the rules that has the parameter. Where a preset of"
    yield "version 1 had another value, that stands in brackets."
    columns = {name: _show_preset(name) for name in LATEST.presets}
    rows = (
        (f"`{each.path}`", *(column[each.path] for column in columns.values()), str(each.since))
        for each in list_parameters(REAL)
    )
    yield from _table("The presets", ("parameter", *columns, "since"), rows)


def _show_preset(name: str) -> dict[str, str]:
    def show(params: Params) -> dict[str, str]:
        return dict(flatten({p.path: to_json(p.value, p.hint) for p in list_parameters(params)}))

    shown, first = show(LATEST.presets[name]), show(PRESETS.get(name, LATEST.presets[name]))
    for each in list_parameters(REAL):
        if each.since == 1 and first[each.path] != shown[each.path]:
            shown[each.path] += f" ({first[each.path]})"
    return shown


def load_refusals() -> dict[str, Any]:
    import jurat_node.cli
    import jurat_node.daemon
    import jurat_node.gateway.server

    list_methods()
    import_all(jurat_node.cli)
    return dict(REFUSALS)


def _declaration(name: str, struct: Any) -> tuple[str, str, str]:
    return f"`{name}`", _fields(codec_of(struct).schema), struct.__doc__ or ""


def _fields(schema: Json) -> str:
    return ", ".join(
        f"`{name}` {name_type(field).removesuffix('?')}"
        + ("?" if name not in schema["required"] or "oneOf" in field else "")
        for name, field in schema["properties"].items()
    )


def _collect_objects(schema: Json, objects: dict[str, Json]) -> None:
    if "properties" in schema and schema["title"] != "Page":
        objects[schema["title"]] = schema
    parts = (*schema.get("properties", {}).values(), *schema.get("oneOf", ()), schema.get("items"))
    for part in filter(None, parts):
        _collect_objects(part, objects)


def _table(title: str, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    yield f"\n## {title}\n"
    for row in (headers, ["---"] * len(headers), *rows):
        yield "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in row) + " |"
