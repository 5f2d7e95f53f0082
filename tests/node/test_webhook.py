from types import SimpleNamespace

import httpx
import pytest

from jurat_node.home import Home
from jurat_node.home.config import AlertsConfig, Config
from jurat_node.service.webhook import Undelivered, Webhook


async def test_a_host_that_is_no_name_does_not_end_the_node(tmp_path):
    config = Config(alerts=AlertsConfig("https://xn--a.example/"))
    webhook = Webhook(SimpleNamespace(config=config, home=Home(tmp_path)))
    transport = httpx.MockTransport(lambda _: httpx.Response(200))
    async with httpx.AsyncClient(transport=transport) as http:
        with pytest.raises(Undelivered, match="InvalidCodepoint"):
            await webhook._post(http, b"{}")
