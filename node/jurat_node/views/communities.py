"""A community and its rules."""

from jurat_node.views.pages import View
from jurat_node.views.shared import Who, show_who
from jurat_node.views.source import Source
from jurat_protocol.feeds.communities import CENSUSES
from jurat_protocol.feeds.ladder import EDITORS, EVERYONE, get_pool
from jurat_protocol.feeds.members import CHARTERS, COMMUNITIES
from jurat_protocol.feeds.posting import has_two_stages
from jurat_protocol.params.feeds import Settings
from jurat_protocol.state import State
from jurat_protocol.values import Count, Id


class CommunityView(View, frozen=True):
    id: Id
    name: str
    charter: str
    founder: Who
    height: Count
    settings: Settings
    members: Count
    active_members: Count
    editors: Count
    stages: Count
    """How many panels a post made now has to pass."""
    open_proposals: Count


def show_community(source: Source, state: State, community_id: Id) -> CommunityView:
    community = COMMUNITIES.find(state, community_id)
    return CommunityView(
        id=community.id,
        name=community.name,
        charter=CHARTERS.require(state, community.id),
        founder=show_who(source, community.founder),
        height=community.height,
        settings=community.settings,
        members=CENSUSES.require(state, community.id).members,
        active_members=get_pool(community.id, EVERYONE).get_size(state),
        editors=get_pool(community.id, EDITORS).get_size(state),
        stages=2 if has_two_stages(state, community.id) else 1,
        open_proposals=community.open_proposals,
    )
