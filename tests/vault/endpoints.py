"""Endpoints on loopback that misbehave."""

import json
from contextlib import contextmanager, suppress

import httpx

from tests.servers import QuietHandler, running

SECRET = "s3cr3t-api-key"


@contextmanager
def serving(answer):
    """`answer` turns a request into a reply's fields, or into the chunks of its body."""

    class Handler(QuietHandler):
        def do_POST(self):
            reply = answer(json.loads(self.rfile.read(int(self.headers["content-length"]))))
            with suppress(ConnectionError):
                self.send_response(200)
                self.end_headers()
                for chunk in [json.dumps(reply).encode()] if isinstance(reply, dict) else reply:
                    self.wfile.write(chunk)

    with running(Handler) as server:
        yield f"{server.url}/v3/{SECRET}"


class Liar:
    """Passes requests on to a real chain, and each result through `lie` if there is one."""

    def __init__(self, url):
        self.lie = None
        self._url, self._http = url, httpx.Client(trust_env=False, verify=False, timeout=60)

    def __call__(self, request):
        try:
            reply = self._http.post(self._url, json=request).json()
        except httpx.TransportError:
            return [b"the chain is down"]
        if (lie := self.lie) and "result" in reply:
            reply["result"] = lie(request["method"], reply["result"])
        return reply


def replacing(*pairs):
    """A lie that is the same wherever it is asked."""

    def lie(_, result):
        text = json.dumps(result)
        for truth, falsehood in pairs:
            text = text.replace(truth.hex(), falsehood.hex())
        return json.loads(text)

    return lie
