"""The check of the vault. It asks the endpoint itself only while the node is stopped."""

from jurat_node.home.vault import read_halt
from jurat_node.operating.doctor.patient import Concern, Patient
from jurat_node.service.vault.troubles import TroubleKind
from jurat_node.system.errors import NodeError


def check_vault(patient: Patient) -> str:
    if patient.genesis.vault is None:
        return "The network has no vault."
    status = patient.get_status()
    if status and status.vault and (troubles := status.vault.troubles):
        is_mild = troubles[0].kind is TroubleKind.GAS
        raise (Concern if is_mild else NodeError)(" ".join(each.text for each in troubles))
    if halt := read_halt(patient.home):
        raise NodeError(halt)
    if not (url := patient.config.vault.endpoint):
        raise Concern("vault.endpoint is empty, so this node does not watch the vault.")
    if status and status.vault and status.vault.block is not None:
        return f"{status.vault.endpoint} shows a sound vault, up to block {status.vault.block}."
    return _ask_endpoint(patient, url)


def _ask_endpoint(patient: Patient, url: str) -> str:
    from jurat_node.vault.endpoint import Endpoint
    from jurat_node.vault.vault import Vault

    with Endpoint(url) as endpoint:
        Vault(endpoint, patient.genesis).check_fully()
        return f"{endpoint.host} shows the vault that genesis names."
