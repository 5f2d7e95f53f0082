"""A crowd of readers played by wrk, and nginx as the yardstick for serving them."""

import os
import resource
import shutil
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import msgspec

from jurat_devnet.bench.load import is_serving
from jurat_devnet.service import Service, stop_services
from jurat_devnet.waiting import DevnetError, wait_for
from jurat_node.system.ports import find_free_port

SCRIPT = Path(__file__).with_suffix(".lua")
TIMEOUT_S = 20
NGINX_CONFIG = """
daemon off;
master_process off;
pid nginx.pid;
events { worker_connections 4096; }
http {
    access_log off;
    default_type text/html;
    keepalive_requests 1000000000;
    open_file_cache max=1000;
    client_body_temp_path temp;
    proxy_temp_path temp;
    fastcgi_temp_path temp;
    scgi_temp_path temp;
    uwsgi_temp_path temp;
    server { listen 127.0.0.1:%d; root pages; }
}
"""


class Reading(msgspec.Struct, frozen=True):
    answers: int
    refused: int
    """Answers with a status of 400 or more."""
    failed: int
    """Errors of a socket, and time-outs."""
    duration_us: int
    median_us: int
    p99_us: int

    @property
    def per_second(self) -> int:
        return round((self.answers - self.refused) * 10**6 / self.duration_us)


def find_program(name: str) -> str:
    if path := shutil.which(name, path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin"])):
        return path
    raise DevnetError(f"This benchmark needs {name}. On Debian: apt-get install {name}")


def read(port: int, paths: Sequence[str], connections: int, seconds: int) -> Reading:
    """Each connection asks again as soon as it is answered."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(2 * connections, hard)), hard))
    options = ["-t1", f"-c{connections}", f"-d{seconds}", f"--timeout={TIMEOUT_S}", f"-s{SCRIPT}"]
    command = [find_program("wrk"), *options, f"http://127.0.0.1:{port}", "--", *paths]
    done = subprocess.run(command, capture_output=True, text=True, timeout=seconds + 60)
    if done.returncode:
        raise DevnetError(f"wrk failed: {done.stderr.strip()}")
    return msgspec.json.decode(done.stdout.splitlines()[-1], type=Reading)


@contextmanager
def serve_by_nginx(directory: Path, pages: Mapping[str, bytes]) -> Iterator[int]:
    """One process, as the node is. Gives its port."""
    for path, page in pages.items():
        (file := directory / "pages" / path.lstrip("/")).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(page)
    port, nginx = find_free_port(), Service(directory, "nginx")
    (directory / "nginx.conf").write_text(NGINX_CONFIG % port, encoding="utf-8")
    nginx.start([find_program("nginx"), "-p", str(directory), "-c", "nginx.conf", "-e", "stderr"])
    try:
        wait_for("nginx to listen", lambda: is_serving(nginx, port))
        yield port
    finally:
        stop_services([nginx])
