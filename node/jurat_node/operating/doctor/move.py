"""Whether this node could take its part in a move to CometBFT."""

from jurat_node.home.move import read_move
from jurat_node.operating.doctor.patient import Concern, Patient


def check_move(patient: Patient) -> str:
    if made := read_move(patient.home):
        return f"The network moved to CometBFT at block {made.first_height}."
    if (status := patient.get_status()) is None:
        return "Only a running node can tell whether a move to CometBFT waits for it."
    if status.move is None:
        return "No move to CometBFT waits."
    if status.move.obstacle:
        raise Concern(f"This node is not ready for the move to CometBFT. {status.move.obstacle}")
    return "A move to CometBFT waits, and nothing on this node is in its way."
