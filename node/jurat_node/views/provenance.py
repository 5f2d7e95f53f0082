"""What the log adds to a file's report: which of its signers are members."""

from collections.abc import Callable

from msgspec.structs import replace

from jurat_node.evidence.provenance.report import AquaSigner, Membership, Report
from jurat_node.views.accounts import AccountView
from jurat_protocol.identity.dids import read_did_pkh
from jurat_protocol.values import Address

FindAccount = Callable[[Address], AccountView]


def mark_members(report: Report, find_account: FindAccount) -> Report:
    if report.aqua is None:
        return report
    signers = tuple(
        replace(each, membership=_find_membership(each, find_account))
        for each in report.aqua.signers
    )
    return replace(report, aqua=replace(report.aqua, signers=signers))


def _find_membership(signer: AquaSigner, find_account: FindAccount) -> Membership:
    address = read_did_pkh(signer.did)
    if address is None or not (account := find_account(address)).exists:
        return Membership.NONE
    # A key is often replaced because it was stolen, and a record does not prove when it was signed.
    return Membership.MEMBER if account.key == address else Membership.FORMER_KEY
