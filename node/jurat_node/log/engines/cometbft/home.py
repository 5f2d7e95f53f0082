"""Writes CometBFT's home: its genesis, its configuration and its keys."""

import json
from base64 import b64encode
from pathlib import Path

import tomlkit

from jurat_node.log.engines.cometbft.bar import LAST_VOTE_FILE, Position, write_bar
from jurat_node.log.engines.cometbft.rpc_json import Json, format_time
from jurat_node.log.engines.cometbft.settings import (
    MAX_EVIDENCE_AGE_BLOCKS,
    UNIX_PREFIX,
    CometSettings,
    is_loopback,
    url_of,
)
from jurat_node.log.engines.interface import EngineError, Log
from jurat_node.log.engines.keys import comet_node_seed, public_key_of
from jurat_node.system.files import write_private
from jurat_protocol.chain.block import MAX_BLOCK_BYTES, NS_PER_SECOND, address_of

# These are hashed into every header or decide which blocks are valid, so all validators must agree.
MAX_COMET_BLOCK_BYTES = MAX_BLOCK_BYTES + 512 * 1024  # Room for framing, votes and evidence.
MAX_EVIDENCE_BYTES = 256 * 1024
MAX_EVIDENCE_AGE_NS = 48 * 3600 * NS_PER_SECOND

PEER_BYTES_PER_SECOND = 10 * MAX_BLOCK_BYTES  # A full block must arrive well within a turn.


def write_home(log: Log, key_seed: bytes, settings: CometSettings) -> None:
    home = settings.directory
    _write_genesis(home / "config/genesis.json", _genesis(log, settings.first_height))
    start_signing_state(home)
    write_voting_key(home, key_seed)
    _write_json(home / "config/node_key.json", {"priv_key": _private(comet_node_seed(key_seed))})
    config = home / "config/config.toml"
    if not (settings.attach and config.exists()):
        write_private(config, tomlkit.dumps(_config(settings)).encode())


def write_voting_key(home: Path, key_seed: bytes) -> None:
    _write_json(home / "config/priv_validator_key.json", _validator_key(key_seed))


def _write_genesis(path: Path, genesis: Json) -> None:
    if not path.exists():
        _write_json(path, genesis)
    elif path.read_bytes() != _encode(genesis):
        raise EngineError(f"{path} is not this network's genesis. Choose another directory.")


def has_blocks(home: Path) -> bool:
    return (home / "data/blockstore.db").exists()


def start_signing_state(home: Path) -> None:
    """CometBFT records its last vote here. Were it reset, the validator could vote twice."""
    path = home / LAST_VOTE_FILE
    if path.exists():
        return
    if has_blocks(home):
        raise EngineError(
            f"{path} is missing, but CometBFT has run here before. Restore it: without it this "
            "validator could sign two blocks for one height."
        )
    write_bar(home, Position(height=0))


def _genesis(log: Log, first_height: int) -> Json:
    """It follows from the log alone, so all validators write the same."""
    parent, validators = log.head_at(first_height - 1), log.validators_at(first_height)
    return {
        "chain_id": log.chain_id,
        "genesis_time": format_time(parent.time_ns),
        "initial_height": str(first_height),
        "app_hash": parent.state_hash.hex(),
        "validators": [
            {"pub_key": _public(validator.public_key), "power": str(validator.power)}
            for validator in sorted(validators, key=lambda validator: validator.address)
        ],
        "consensus_params": {
            "block": {"max_bytes": str(MAX_COMET_BLOCK_BYTES), "max_gas": "-1"},
            "evidence": {
                "max_age_num_blocks": str(MAX_EVIDENCE_AGE_BLOCKS),
                "max_age_duration": str(MAX_EVIDENCE_AGE_NS),
                "max_bytes": str(MAX_EVIDENCE_BYTES),
            },
            "validator": {"pub_key_types": ["ed25519"]},
        },
    }


def _config(settings: CometSettings) -> Json:
    abci = settings.abci_address
    return {
        "proxy_app": abci if abci.startswith(UNIX_PREFIX) else url_of(abci, "tcp"),
        "moniker": "jurat",
        "log_level": "main:info,state:info,*:error",
        "rpc": {
            "laddr": url_of(settings.rpc_address, "tcp"),
            "unsafe": is_loopback(settings.rpc_address),  # For `dial_peers`: see redialler.py.
        },
        "p2p": {
            "laddr": url_of(settings.p2p_address, "tcp"),
            "persistent_peers": ",".join(settings.peers),
            "unconditional_peer_ids": ",".join(peer.partition("@")[0] for peer in settings.peers),
            "pex": False,
            "addr_book_strict": False,
            "allow_duplicate_ip": True,
            "flush_throttle_timeout": "10ms",
            "send_rate": PEER_BYTES_PER_SECOND,
            "recv_rate": PEER_BYTES_PER_SECOND,
        },
        "consensus": {
            # Each failed round adds the delta, so a slow network still finds a pace that works.
            "timeout_propose": f"{settings.timeout_propose_ms}ms",
            "timeout_propose_delta": "500ms",
            "timeout_prevote": "200ms",
            "timeout_prevote_delta": "200ms",
            "timeout_precommit": "200ms",
            "timeout_precommit_delta": "200ms",
            "timeout_commit": f"{settings.timeout_commit_ms}ms",
            "peer_gossip_sleep_duration": "25ms",
        },
        "mempool": {"type": "nop"},
        "storage": {"discard_abci_responses": True},
        "tx_index": {"indexer": "null"},
    }


def _validator_key(key_seed: bytes) -> Json:
    public_key = public_key_of(key_seed)
    return {
        "address": address_of(public_key).hex().upper(),
        "pub_key": _public(public_key),
        "priv_key": _private(key_seed),
    }


def _public(public_key: bytes) -> Json:
    return {"type": "tendermint/PubKeyEd25519", "value": b64encode(public_key).decode()}


def _private(seed: bytes) -> Json:
    key_pair = seed + public_key_of(seed)
    return {"type": "tendermint/PrivKeyEd25519", "value": b64encode(key_pair).decode()}


def _write_json(path: Path, document: Json) -> None:
    write_private(path, _encode(document))


def _encode(document: Json) -> bytes:
    return json.dumps(document, indent=2).encode() + b"\n"
