"""The check of the pool of jurors."""

from jurat_node.client import Client
from jurat_node.operating.doctor.patient import Concern, Patient
from jurat_node.rpc.methods.stakes import jury_foresee

PARTIES = 2


def check_jurors(patient: Patient) -> str:
    if patient.home.find_daemon() is None:
        return "Only a running node counts the jurors."
    with Client.for_home(patient.home) as client:
        outlook = client.call(jury_foresee)
    advice = "Members enlist with `jurat juror enlist`, and `jurat juror list` says who can sit."
    if outlook.warning:
        raise Concern(f"{outlook.warning} {advice}")
    seen = f"A jury would have {outlook.seats} seats, from a pool of {outlook.enlisted}."
    if outlook.enlisted < outlook.min_seats + PARTIES:
        return f"{seen} A case between two of them would find none."
    return seen
