"""rust-nostr's relay on the given port of loopback. It needs asyncio, so it is a process."""

import asyncio
import sys

from nostr_sdk import LocalRelayBuilder, RateLimit


async def serve(port):
    limit = RateLimit(max_reqs=100, notes_per_minute=100_000)
    relay = LocalRelayBuilder().addr("127.0.0.1").port(port).rate_limit(limit).build()
    await relay.run()
    await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(serve(int(sys.argv[1])))
