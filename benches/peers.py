"""The origin, and the proxies that Culvert is measured against. Each adds the key to a request."""

import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from rig import HERE, MEASURED_CORES, OTHER_CORES, Server, free_port, serving
from workload import API_KEY, MAPPINGS, order, page

HOST = "origin.example"


@dataclass
class Origin:
    """Serves /1k, /64k, /contacts and /orders, plain and over TLS, to requests that have the key."""

    dir: Path
    plain_port: int
    tls_port: int

    @property
    def certificate(self) -> Path:
        return self.dir / "cert.pem"

    @property
    def base_urls(self) -> dict[str, str]:
        return {"plain": f"http://127.0.0.1:{self.plain_port}", "tls": f"https://{HOST}"}

    @property
    def flags(self) -> list[str]:
        """What Culvert needs to reach it over TLS."""
        return [f"--resolve={HOST}=127.0.0.1:{self.tls_port}", f"--upstream-ca={self.certificate}"]


@contextmanager
def origin(dir: Path) -> Iterator[Origin]:
    made = Origin(dir, free_port(), free_port())
    for name, count in {"1k": 1, "64k": 64, "contacts": 100}.items():
        Path(dir, name).write_bytes(page(count))
    Path(dir, "orders").write_bytes(page(100, order))
    certify = f"""openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={HOST}
        -addext subjectAltName=DNS:{HOST} -addext basicConstraints=critical,CA:FALSE
        -keyout key.pem -out cert.pem"""
    subprocess.run(certify.split(), cwd=dir, check=True, capture_output=True)
    config = f"""
        default_type application/json; open_file_cache max=16;
        server {{
            listen 127.0.0.1:{made.plain_port}; listen 127.0.0.1:{made.tls_port} ssl;
            ssl_certificate {made.certificate}; ssl_certificate_key {dir}/key.pem;
            ssl_protocols TLSv1.3; ssl_conf_command Ciphersuites TLS_AES_128_GCM_SHA256;
            if ($http_authorization != "Bearer {API_KEY}") {{ return 401; }}
            root {dir};
        }}"""
    with _nginx(dir / "origin", config, made.plain_port, OTHER_CORES):
        yield made


@contextmanager
def nginx(to: Origin) -> Iterator[Server]:
    port = free_port()
    config = f"""
        upstream plain {{ server 127.0.0.1:{to.plain_port}; keepalive 128; keepalive_requests 1000000000; }}
        upstream tls {{ server 127.0.0.1:{to.tls_port}; keepalive 128; keepalive_requests 1000000000; }}
        proxy_http_version 1.1; proxy_buffering off; proxy_request_buffering off;
        proxy_buffer_size 64k; proxy_buffers 4 64k;
        proxy_set_header Connection ""; proxy_set_header Authorization "Bearer {API_KEY}";
        proxy_ssl_protocols TLSv1.3; proxy_ssl_name {HOST};
        proxy_ssl_verify on; proxy_ssl_trusted_certificate {to.certificate};
        server {{
            listen 127.0.0.1:{port};
            location /plain/ {{ proxy_pass http://plain/; }}
            location /tls/ {{ proxy_pass https://tls/; }}
        }}"""
    with _nginx(to.dir / "nginx", config, port, MEASURED_CORES) as server:
        yield server


@contextmanager
def haproxy(to: Origin) -> Iterator[Server]:
    port, file = free_port(), to.dir / "haproxy.cfg"
    file.write_text(f"""
global
    nbthread 1
defaults
    mode http
    http-reuse always
    timeout connect 5s
    timeout client 60s
    timeout server 60s
frontend callers
    bind 127.0.0.1:{port}
    http-request set-header Authorization "Bearer {API_KEY}"
    use_backend tls if {{ path_beg /tls/ }}
    default_backend plain
backend plain
    http-request set-path /%[path,field(3,/)]
    server origin 127.0.0.1:{to.plain_port}
backend tls
    http-request set-path /%[path,field(3,/)]
    server origin 127.0.0.1:{to.tls_port} ssl verify required verifyhost {HOST} ca-file {to.certificate}
""")
    with serving(["haproxy", "-db", "-f", file], port) as server:
        yield server


@contextmanager
def bare(binary: Path, to: Origin) -> Iterator[Server]:
    """The floor: Culvert's libraries and cryptography, with none of its own work."""
    port = free_port()
    ports = map(str, (port, to.plain_port, to.tls_port))
    with serving([binary, *ports, HOST, to.certificate, API_KEY], port) as server:
        yield server


@contextmanager
def node(to: Origin, kind: str) -> Iterator[Server]:
    port = free_port()
    arguments = [
        str(port),
        f"http://127.0.0.1:{to.plain_port}/{kind}",
        API_KEY,
        str(MAPPINGS[kind]),
    ]
    with serving(["node", HERE / "node-proxy.js", *arguments], port) as server:
        yield server


@contextmanager
def _nginx(dir: Path, http: str, port: int, cores: Sequence[int]) -> Iterator[Server]:
    dir.mkdir()
    temporary = " ".join(
        f"{kind}_temp_path {dir};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    Path(dir, "nginx.conf").write_text(f"""
        daemon off; master_process off; pid {dir}/pid; events {{ worker_connections 1024; }}
        http {{ access_log off; keepalive_requests 1000000000; {temporary} {http} }}""")
    with serving(["nginx", "-e", "stderr", "-c", dir / "nginx.conf"], port, cores) as server:
        yield server
