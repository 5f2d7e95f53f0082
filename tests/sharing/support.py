"""A server of our own on loopback, and files to upload."""

from contextlib import contextmanager

from PIL import ExifTags, Image

from tests.servers import QuietHandler, running

HOSTILE = (
    "</script><script>alert(1)</script> <a href='javascript:alert(1)'>]]> &amp; "
    "\x1b[2J\x1b]8;;javascript:x\x07\x9b31m\r\x00\u202e\uffff [link=javascript:x][red]é"
)
HOSTILE_URL = 'https://news.example/a"><script>alert(1)</script>\x9b'


@contextmanager
def listening(statuses=()):
    """Notes each request as (status, headers, body). Answers with `statuses`, and then 200."""
    answers = iter(statuses)

    class Handler(QuietHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("content-length", 0)))
            status = next(answers, 200)
            server.requests.append((status, self.headers, body))
            self.send_response(status)
            self.send_header("content-length", "0")
            self.end_headers()

        do_GET = do_POST

    with running(Handler) as server:
        server.requests, server.url = [], f"{server.url}/"
        yield server


def gps_exif():
    exif = Image.Exif()
    exif[ExifTags.IFD.GPSInfo] = {1: "N", 2: (12.0, 34.0, 56.0), 3: "E", 4: (65.0, 43.0, 21.0)}
    return exif.tobytes()


def photo(path, **options):
    Image.linear_gradient("L").convert("RGB").save(path, **options)
    return path
