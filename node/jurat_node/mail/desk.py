"""Asking for mail, confirming the address, and ending it: all that the public listener can do.

Anyone can type a stranger's address, so the letters that ask for confirmation are rationed.
"""

import secrets
from collections.abc import Callable

import trio

from jurat_node.formats.mailboxes import fold_mailbox, read_mailbox
from jurat_node.mail.book import CONFIRM_WITHIN, MEMORY, Book, Request, Subscription
from jurat_node.mail.letters import write_question
from jurat_node.system.wall_clock import read_wall_clock
from jurat_protocol.errors import NotFound, Refusal
from jurat_protocol.values import DAY, MINUTE, Address, Count, Hash, Period, Timestamp, digest

REPEAT_AFTER = 10 * MINUTE
"""As long as a signed request lasts, so that one which is sent twice is mailed once."""
ACCOUNT_REQUESTS_A_DAY = 5
UNANSWERED_A_WEEK_BY_ONE = 2
UNANSWERED_A_WEEK = 4
"""For one mailbox. It is more than one account can use, which could else shut its owner out."""
UNANSWERED_A_DAY_IN_ALL = 500


class BadMailbox(Refusal):
    """The text is not one plain mail address."""


class TooMuchMail(Refusal):
    """A gateway has asked for confirmation too often: for this account, this mailbox or all."""

    def __init__(self, reason: str, wait: Period) -> None:
        super().__init__(reason)
        self.wait = wait


class Desk:
    def __init__(
        self, book: Book, url: str, clock: Callable[[], Timestamp] = read_wall_clock
    ) -> None:
        self.book, self.url, self.clock = book, url, clock
        self._counting = trio.Lock()

    async def get_addresses(self, account: Address) -> dict[str, str | None]:
        """Where the account's mail goes, and where it will go once that is confirmed."""
        held = filter(self._is_live, await self.book.list_of(account))
        addresses = {each.since is not None: each.address for each in held}
        return {"confirmed": addresses.get(True), "pending": addresses.get(False)}

    async def subscribe(self, account: Address, text: str) -> None:
        try:
            address = read_mailbox(text)
        except ValueError as error:
            raise BadMailbox(f"address: {error}.") from None
        mailbox, now = digest("mailbox", fold_mailbox(address)), self.clock()
        async with self._counting:
            for held in await self.book.list_of(account):
                is_settled = held.since is not None or now < held.asked + REPEAT_AFTER
                if held.address == address and is_settled:
                    return
            _check_rations(await self.book.list_requests(now - MEMORY), account, mailbox, now)
            new = Subscription(secrets.token_hex(16), secrets.token_hex(16), account, address, now)
            await self.book.add(new, mailbox, write_question(new, self.url))

    async def find(self, code: str) -> Subscription:
        found = await self.book.find(code)
        if found is None or not self._is_live(found):
            raise NotFound("This link has expired or was replaced. Ask for mail again.")
        return found

    async def confirm(self, code: str, height: Count) -> None:
        await self.book.confirm(await self.find(code), height)

    async def unsubscribe(self, token: str) -> None:
        await self.book.remove([token])

    async def forget(self, account: Address) -> None:
        await self.book.remove([each.token for each in await self.book.list_of(account)])

    def _is_live(self, held: Subscription) -> bool:
        return held.since is not None or self.clock() < held.asked + CONFIRM_WITHIN


def _check_rations(past: list[Request], account: Address, mailbox: Hash, now: Timestamp) -> None:
    def check(counted: list[Request], most: Count, period: Period, reason: str) -> None:
        times = sorted(each.time for each in counted if each.time > now - period)
        if len(times) >= most:
            raise TooMuchMail(reason, times[-most] + period - now)

    own = [each for each in past if each.account == account]
    check(own, ACCOUNT_REQUESTS_A_DAY, DAY, "You have asked too often today. Try again tomorrow.")
    unanswered = [each for each in past if not each.is_answered]
    check(unanswered, UNANSWERED_A_DAY_IN_ALL, DAY, "This gateway asks no more addresses today.")
    ignored = [each for each in unanswered if each.mailbox == mailbox]
    reason = "That mailbox has been asked this week and has not answered. Look in its spam folder."
    check(ignored, UNANSWERED_A_WEEK, MEMORY, reason)
    check([each for each in ignored if each in own], UNANSWERED_A_WEEK_BY_ONE, MEMORY, reason)
