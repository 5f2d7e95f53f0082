"""The ABCI messages and fields that we use, numbered as in CometBFT's `abci/types.proto`."""

from typing import Any

from google.protobuf import descriptor_pool, message_factory
from google.protobuf.descriptor_pb2 import (
    DescriptorProto,
    FieldDescriptorProto,
    FileDescriptorProto,
)

Message = Any  # The classes are built at run time, so mypy cannot know their fields.

ACCEPT, REJECT = 1, 2

_SCHEMA: dict[str, dict[str, tuple[int, str]]] = {
    "Request": {
        "echo": (1, "Echo"),
        "flush": (2, "Empty"),
        "info": (3, "Empty"),
        "init_chain": (5, "InitChain"),
        "query": (6, "Empty"),
        "check_tx": (8, "Empty"),
        "commit": (11, "Empty"),
        "list_snapshots": (12, "Empty"),
        "load_snapshot_chunk": (14, "Empty"),
        "prepare_proposal": (16, "PrepareProposal"),
        "process_proposal": (17, "Records"),
        "finalize_block": (20, "FinalizeBlock"),
    },
    "Response": {
        "exception": (1, "Echo"),
        "echo": (2, "Echo"),
        "flush": (3, "Empty"),
        "info": (4, "Info"),
        "init_chain": (6, "ChainStarted"),
        "query": (7, "Status"),
        "check_tx": (9, "Status"),
        "commit": (12, "Committed"),
        "list_snapshots": (13, "Empty"),
        "load_snapshot_chunk": (15, "Empty"),
        "prepare_proposal": (17, "Records"),
        "process_proposal": (18, "Status"),
        "finalize_block": (21, "BlockFinalized"),
    },
    "Empty": {},
    "Echo": {"message": (1, "string")},
    "Status": {"code": (1, "uint32")},
    "Time": {"seconds": (1, "int64"), "nanos": (2, "int32")},
    "Records": {"txs": (1, "repeated bytes")},
    "Info": {"last_block_height": (4, "int64"), "last_block_app_hash": (5, "bytes")},
    "InitChain": {"time": (1, "Time"), "chain_id": (2, "string")},
    "ChainStarted": {"app_hash": (3, "bytes")},
    "PrepareProposal": {"max_tx_bytes": (1, "int64")},
    "FinalizeBlock": {
        "txs": (1, "repeated bytes"),
        "misbehavior": (3, "repeated Misbehavior"),
        "height": (5, "int64"),
        "time": (6, "Time"),
    },
    "Misbehavior": {"validator": (2, "Validator"), "height": (3, "int64")},
    "Validator": {"address": (1, "bytes")},
    "BlockFinalized": {
        "tx_results": (2, "repeated Empty"),
        "validator_updates": (3, "repeated ValidatorUpdate"),
        "app_hash": (5, "bytes"),
    },
    "Committed": {"retain_height": (3, "int64")},
    "ValidatorUpdate": {"pub_key": (1, "PublicKey"), "power": (2, "int64")},
    "PublicKey": {"ed25519": (1, "bytes")},
}
_UNIONS = ("Request", "Response")


def _describe_message(name: str) -> DescriptorProto:
    fields = [_describe_field(field, *details) for field, details in _SCHEMA[name].items()]
    message = DescriptorProto(name=name, field=fields)
    if name in _UNIONS:
        message.oneof_decl.add(name="kind")
        for field in message.field:
            field.oneof_index = 0
    return message


def _describe_field(name: str, number: int, declaration: str) -> FieldDescriptorProto:
    repeated, _, type_name = declaration.rpartition(" ")
    field = FieldDescriptorProto(name=name, number=number)
    field.label = field.LABEL_REPEATED if repeated else field.LABEL_OPTIONAL
    if type_name in _SCHEMA:
        field.type, field.type_name = field.TYPE_MESSAGE, type_name
    else:
        field.type = FieldDescriptorProto.Type.Value(f"TYPE_{type_name.upper()}")
    return field


_pool = descriptor_pool.DescriptorPool()
_pool.Add(
    FileDescriptorProto(name="abci", syntax="proto3", message_type=map(_describe_message, _SCHEMA))
)

Request: Message = message_factory.GetMessageClass(_pool.FindMessageTypeByName("Request"))
Response: Message = message_factory.GetMessageClass(_pool.FindMessageTypeByName("Response"))
