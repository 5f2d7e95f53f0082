"""Sizing juries and pools of jurors, and fitting the burden of proof."""

from functools import partial
from typing import Annotated

import trio
from msgspec import Meta

from jurat_node.analysis import planning, shares
from jurat_node.analysis.planning import CapacityPlan, CollusionPlan
from jurat_node.analysis.shares import MAX_KNOWN, SharesPlan
from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_protocol.values import Count, Id, Label

Known = Annotated[tuple[Id, ...], Meta(max_length=MAX_KNOWN)]


@public
async def plan_collusion(
    node: Node, pool: Count, colluders: Count, jury: Count | None = None, risk: float | None = None
) -> CollusionPlan:
    """The chance that colluders capture a jury, or the smallest jury that keeps it to `risk`."""
    params = node.replica.view().params.claims
    plan = partial(planning.plan_collusion, pool, colluders, jury, risk, params)
    return await trio.to_thread.run_sync(plan)


@public
async def plan_shares(node: Node, truths: Known, lies: Known) -> SharesPlan:
    """The shares of the burden of proof that suit the votes on claims whose truth is known."""
    return shares.plan_shares(node.replica.view(), truths, lies)


@public
async def plan_capacity(
    node: Node, disputes_per_hour: Label, jury: Count, hours_per_case: Label, juror_hours: Label
) -> CapacityPlan:
    """How many jurors a rate of disputes takes. Quantities are strings, like "0.5" or "100/24"."""
    return planning.plan_capacity(disputes_per_hour, jury, hours_per_case, juror_hours)
