"""A real nginx with TLS in front of gateways, which keeps every request that it passes on."""

import re
import socket
import subprocess
from base64 import b64encode
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    PublicFormat,
)

from jurat_devnet.waiting import wait_for
from tests.mail.postbox import make_certificate
from tests.programs import require_program

CONFIG = """
daemon off;
master_process off;
pid nginx.pid;
events {}
http {
    log_format whole escape=none "$request $http_authorization $http_cookie $http_referer";
    access_log requests.log whole;
    client_body_in_file_only on;
    client_body_temp_path bodies;
    proxy_temp_path spare; fastcgi_temp_path spare; uwsgi_temp_path spare; scgi_temp_path spare;
    SERVERS
}
"""
GUIDE = Path(__file__).parents[2] / "docs/run-a-node/community.md"


class Nginx:
    def __init__(self, directory):
        self._directory = directory
        self.key_hash = _hash_key(make_certificate(directory / "localhost.pem"))

    def read_bodies(self):
        return [file.read_bytes() for file in (self._directory / "bodies").iterdir()]

    def read_log(self):
        return (self._directory / "requests.log").read_bytes()


@contextmanager
def running_nginx(directory, upstreams):
    """`upstreams` gives a gateway's port for each public one."""
    program, nginx = require_program("nginx", "/usr/sbin/nginx"), Nginx(directory)
    servers = "\n".join(_configure_server(*each) for each in upstreams.items())
    (directory / "nginx.conf").write_text(CONFIG.replace("SERVERS", servers))
    with subprocess.Popen([program, "-p", directory, "-c", "nginx.conf", "-e", "error.log"]) as run:
        try:
            wait_for("nginx", lambda: run.poll() is not None or all(map(_is_open, upstreams)))
            assert run.poll() is None, (directory / "error.log").read_text()
            yield nginx
        finally:
            run.terminate()


def _configure_server(public, upstream):
    """As the guide for founders has it."""
    server = re.search(r"```nginx\n(.*?)```", GUIDE.read_text(), re.DOTALL)[1]
    server = server.replace("listen 443", f"listen 127.0.0.1:{public}")
    return re.sub(r"/etc/ssl/\S+\.pem", "localhost.pem", server).replace(":8480", f":{upstream}")


def _is_open(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


def _hash_key(certificate):
    """By which Chromium is told to trust it."""
    key = x509.load_pem_x509_certificate(certificate.read_bytes()).public_key()
    public = key.public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)
    return b64encode(sha256(public).digest()).decode()
