"""The RPC's description of itself."""

from typing import Any

from jurat_node.formats.forms import Json, codec_of
from jurat_node.rpc.method import METHODS, Method, public
from jurat_node.rpc.methods.status import VERSION
from jurat_node.service.node import Node
from jurat_protocol.catalogue import KINDS


@public
async def rpc_discover(node: Node) -> Json:
    """This interface in OpenRPC. `components.schemas` has the payload of each kind of record."""
    payloads = {name: codec_of(kind.payload_type).schema for name, kind in sorted(KINDS.items())}
    return {
        "openrpc": "1.3.2",
        "info": {"title": "Jurat", "version": VERSION},
        "methods": [_describe(METHODS[name]) for name in sorted(METHODS)],
        "components": {"schemas": payloads},
    }


def _describe(method: Method[..., Any]) -> Json:
    return {
        "name": method.name,
        "summary": method.summary,
        "paramStructure": "either",
        "params": [
            {
                "name": field.name,
                "required": field.is_required,
                "schema": codec_of(field.hint).schema,
            }
            for field in method.fields
        ],
        "result": {"name": "result", "schema": method.result.schema},
        "x-needs-token": method.needs_token,
    }
