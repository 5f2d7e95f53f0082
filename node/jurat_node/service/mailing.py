"""The mail of a gateway, put together from the operator's settings."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from urllib.parse import urlsplit

import trio

from jurat_node.formats.mailboxes import read_mailbox, read_smtp_url
from jurat_node.formats.notation import parse_period
from jurat_node.home import Home
from jurat_node.home.config import GatewayConfig
from jurat_node.mail.book import Book
from jurat_node.mail.courier import Courier
from jurat_node.mail.desk import Desk
from jurat_node.mail.smtp import Relay
from jurat_node.service.node import Node


def get_relay(home: Home, config: GatewayConfig) -> Relay:
    host = urlsplit(config.public_url or "").hostname
    sender = read_mailbox(config.mail_from) if config.mail_from else f"jurat@{host}"
    return Relay(read_smtp_url(config.smtp), sender, home.smtp_password_file)


@asynccontextmanager
async def open_mail(node: Node) -> AsyncIterator[Desk | None]:
    """Send mail meanwhile. The listener gets only the desk, which knows nothing of the server."""
    config = node.config.gateway
    if not (config.listen and config.smtp):
        yield None
        return
    with closing(Book(node.home.mail_file)) as book:
        desk, notice = Desk(book, config.public_url or ""), parse_period(node.config.alerts.notice)
        courier = Courier(node.to_public(), desk, get_relay(node.home, config), notice)
        async with trio.open_nursery() as nursery:
            nursery.start_soon(courier.run)
            yield desk
            nursery.cancel_scope.cancel()
