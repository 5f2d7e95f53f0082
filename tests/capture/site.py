"""Sites of our own on loopback, and a resolver that knows no others."""

import socket
from contextlib import contextmanager

from tests.servers import QuietHandler, running

HTML = {"Content-Type": "text/html"}


@contextmanager
def serving(host="127.0.0.1", port=0, tls=None):
    """`pages` maps a path to its status, headers and body, or to a function of the handler."""

    class Handler(QuietHandler):
        protocol_version = "HTTP/1.1"

        def do_GET(self):
            server.requests.append((self.path, self.headers))
            page = server.pages.get(self.path, (404, HTML, b"Gone."))
            if callable(page):
                self.close_connection = True
                page(self)
                return
            status, headers, body = page
            self.send_response(status)
            for name, value in ({"Content-Length": len(body)} | headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

    with running(Handler, host, port, tls) as server:
        server.pages, server.requests, server.handle_error = {}, [], lambda *_: None
        yield server


def redirect(to, **headers):
    return 302, {"Location": to, **headers}, b""


def chunked(body, size=7):
    parts = [body[at : at + size] for at in range(0, len(body), size)]
    return b"".join(b"%x\r\n%b\r\n" % (len(part), part) for part in [*parts, b""])


class Resolver:
    """Gives a name's answers in turn, and then its last one for ever."""

    def __init__(self):
        self.answers = {}

    async def getaddrinfo(self, host, port, *_):
        if not (answers := self.answers.get(host.decode())):
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        hosts = answers.pop(0) if answers[1:] else answers[0]
        assert all(each.startswith("127.") for each in hosts)
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", (each, port or 0)) for each in hosts]
