"""`jurat plan shares` on real daemons."""

import shlex

from jurat_node.rpc.methods.panels import ballot_cast
from jurat_node.rpc.methods.plan import plan_collusion
from jurat_protocol.claims.hearings import UPHOLD
from jurat_protocol.juries.model import Phase
from tests.functional.stories import cast, get_seated, open_contest, wait_for_phase
from tests.functional.support import jurat, run_jurat


def hear(devnet, upholding):
    jurors = get_seated(devnet, claim := open_contest(devnet))
    for juror in jurors[:upholding]:
        devnet.get_client(juror.node).call(ballot_cast, claim, UPHOLD, "Reasons.", juror.address)
    cast(devnet, claim, jurors[upholding:])
    wait_for_phase(devnet, claim, Phase.CLOSED)
    return claim.hex()


def test_the_recommended_command_proposes_the_shares(devnet, tmp_path):
    known = tmp_path / "known.csv"
    known.write_text(f"claim,truth\n{hear(devnet, 4)},true\n{hear(devnet, 2)[:16]},false\n")
    home = devnet.get_home(devnet.names[0]).path
    plan = jurat("plan", "shares", known, "--home", home)
    assert (plan["upholding_truths"], plan["upholding_lies"]) == (0.8, 0.4)
    assert "uphold_share=0.65" in run_jurat("plan", "shares", known, "--home", home).stdout
    proposal = jurat(*shlex.split(plan["command"])[1:], "--as", "operator1", "--home", home)["id"]
    settings = jurat("governance", "show", proposal, "--home", home)["settings"]
    assert settings.keys() == {"claims.uphold_share", "claims.unproven_share"}
    assert devnet.get_client().call(plan_collusion, 100, 30, 21).cost_honest_bond.seats == 11
