"""The allow-list: the RPC's methods that a gateway serves, each with its cost (see `limits`).

A method that is not named here is closed. None may take a vote, a salt or a key.
"""

from typing import Any

from jurat_node.formats.forms import Json
from jurat_node.rpc import dispatch
from jurat_node.rpc.dispatch import UnknownMethod
from jurat_node.views.public import PublicNode

_READS = """
    node_status network_genesis network_params log_extent id_resolve event_list beacon_get
    account_get supply_get duty_list identity_get sponsorship_list ward_list
    invitation_get invitation_list name_check credential_request credential_verify
    claim_get claim_list check_list precedent_list bond_quote jury_foresee open_case_list
    panel_get juror_get juror_list reputation_list reviewer_get review_list ring_list
    community_get community_find community_list member_get member_list membership_list
    feed_get feed_search post_get post_list post_list_by_author post_why motion_get motion_list
    market_get market_list market_list_by_subject trade_list bet_quote sale_quote
    position_get position_list holding_list
    trust_epoch vote_list governance_get setting_prepare proposal_get proposal_list
    vault_get vault_deposits vault_withdrawals vault_withdrawal_proof vault_verdict_proof
    content_lookup evidence_status proof_get export_claim_review export_prov export_atom
    record_prepare record_check record_receipt record_get
"""
ON_OTHER_THREADS = ("trust_get", "trust_list", "trust_why")
COSTS_MS: dict[str, float] = {
    **dict.fromkeys(_READS.split(), 0),
    **dict.fromkeys(ON_OTHER_THREADS, 1),
    "rpc.discover": 5,
    "event_wait": 2,
    "record_submit": 2,
    "evidence_inspect": 100,  # A child process.
}


async def call(node: PublicNode, name: str, params: Json) -> Json:
    """A listed method's result, through the deny screen. No token is ever passed on."""
    if name not in COSTS_MS:
        raise UnknownMethod(f"A gateway has no method {name[:80]!r}. `rpc.discover` lists its own.")
    stand_in: Any = node
    result = await dispatch.call(stand_in, name, params)
    if name == "rpc.discover":
        result["methods"] = [each for each in result["methods"] if each["name"] in COSTS_MS]
    return result
