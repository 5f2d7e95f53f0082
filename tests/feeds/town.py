"""A world with one community in it."""

from jurat_devnet.world import World, address_of, name_of
from jurat_protocol.feeds.communities import FoundCommunity, JoinCommunity
from jurat_protocol.feeds.members import APPROVE, MEMBERS, REJECT
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.posts import POSTS

YES, NO = [APPROVE] * 5, [REJECT] * 5
SPLIT_YES, SPLIT_NO = YES[:3] + NO[:2], NO[:3] + YES[:2]


class Town(World):
    @classmethod
    def with_members(cls, count, seed=0, cooldown=0, **settings):
        names = [f"m{n}" for n in range(count)]
        town = cls.of([*names, "stranger"], seed=seed)
        founding = FoundCommunity("town", "Local news.", Amendment(cooldown=cooldown, **settings))
        town.id, town.names = town.send(names[0], founding), names
        town.send_all((name, JoinCommunity(town.id)) for name in names[1:])
        return town

    def member(self, name):
        return MEMBERS.require(self.state, self.id + address_of(name))

    def ratings(self):
        rows = MEMBERS.under(self.state, self.id)
        return {name_of(account): member.rating for account, member in rows}

    def in_tier(self, *tiers):
        return [name for name in self.names if self.member(name).tier in tiers]

    def status(self, post):
        return POSTS.require(self.state, post).status

    def open(self, name, payload):
        """Send a record that calls a panel, and have that drawn."""
        case = self.send(name, payload)
        self.do_duties()
        return case

    def post(self, *stages, author="m1", **content):
        post = self.open(author, SubmitPost(self.id, "The bridge is shut.", **content))
        for choices in stages:
            self.vote(post, choices)
        return post

    def wait_out(self, case):
        self.advance(self.get_panel(case).due - self.state.now)
        self.do_duties()
