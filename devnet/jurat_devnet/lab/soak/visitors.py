"""Members who hold their own keys, and know a network only by its gateways."""

from collections import Counter

from jurat_devnet.devnet import Devnet
from jurat_devnet.layout import PHRASE, AccountEntry
from jurat_node.client import Client, RpcError
from jurat_node.formats.forms import to_json
from jurat_node.rpc.methods.accounts import account_get
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.records import record_prepare, record_receipt, record_submit
from jurat_node.views.records import ReceiptView
from jurat_node.wallet.keystore import derive_secret
from jurat_protocol.kinds import Payload
from jurat_protocol.signatures import Key
from jurat_protocol.values import Id

READS, SUBMISSIONS = "reads", "submissions"


class Visitors:
    def __init__(self, devnet: Devnet) -> None:
        self.served: Counter[str] = Counter()
        self._gateways = {n.name: Client(n.gateway) for n in devnet.layout.nodes if n.gateway}
        self.nodes = list(self._gateways)
        count = len(devnet.layout.accounts) if self.nodes else 0
        keys = (Key(derive_secret(PHRASE, index)) for index in range(count))
        self._keys = {key.address: key for key in keys}

    def close(self) -> None:
        for gateway in self._gateways.values():
            gateway.close()

    def read(self, node: str, user: AccountEntry, claim: Id) -> None:
        self._gateways[node].call(account_get, user.address)
        self._gateways[node].call(claim_get, claim)
        self.served[READS] += 1

    def submit(self, node: str, user: AccountEntry, payload: Payload) -> ReceiptView:
        """The record's final receipt, also if a block refused it."""
        gateway = self._gateways[node]
        draft = gateway.call(record_prepare, payload.kind, to_json(payload), user.address)
        try:
            receipt = gateway.call(record_submit, draft.body, self._sign(user, draft.text))
        except RpcError as refusal:
            try:
                receipt = gateway.call(record_receipt, draft.id)
            except RpcError:
                raise refusal from None
            if receipt.height is None:
                raise
        self.served[SUBMISSIONS] += 1
        return receipt

    def _sign(self, user: AccountEntry, text: str) -> bytes:
        return self._keys[user.address].sign(text.encode())
