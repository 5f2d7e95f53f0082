"""Sizing juries and pools of jurors. Neither method reads the log."""

from functools import partial

import trio

from jurat_node.analysis import planning
from jurat_node.analysis.planning import CapacityPlan, CollusionPlan
from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_protocol.values import Count, Label


@public
async def plan_collusion(
    node: Node, pool: Count, colluders: Count, jury: Count | None = None, risk: float | None = None
) -> CollusionPlan:
    """The chance that colluders capture a jury, or the smallest jury that keeps it to `risk`."""
    plan = partial(planning.plan_collusion, pool, colluders, jury, risk)
    return await trio.to_thread.run_sync(plan)


@public
async def plan_capacity(
    node: Node, disputes_per_hour: Label, jury: Count, hours_per_case: Label, juror_hours: Label
) -> CapacityPlan:
    """How many jurors a rate of disputes takes. Quantities are strings, like "0.5" or "100/24"."""
    return planning.plan_capacity(disputes_per_hour, jury, hours_per_case, juror_hours)
