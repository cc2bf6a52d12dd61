"""A Postgres and a PgBouncer that a test starts for itself, and so may harm."""

import os
import shutil
import signal
import socket
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg

from benchmarks.processes import wait_for

# Neither will run as root.
USER = "postgres" if os.geteuid() == 0 else None


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


def url_of(port):
    return f"postgresql://postgres@127.0.0.1:{port}/postgres"


class Postgres:
    def __init__(self, programs, directory):
        self.programs, self.directory = programs, Path(directory)
        self.port = free_port()
        self.url = url_of(self.port)
        if USER:
            shutil.chown(directory, USER)
        self._run("initdb", "--auth=trust", "--username=postgres", "--no-sync")

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        self._run("pg_ctl", "start", "--log=log", f"--options={options}")

    def crash(self, check=True):
        self._run("pg_ctl", "stop", "--mode=immediate", check=check)

    def ask(self, *statements):
        """The last one's first value, if it has one."""
        with psycopg.connect(self.url, autocommit=True, options="-c default_transaction_read_only=off") as connection:
            for statement in statements:
                cursor = connection.execute(statement)
            return cursor.fetchone()[0] if cursor.description else None

    @contextmanager
    def read_only(self):
        """Every connection turns read-only, and later writable."""
        self._reload("SET default_transaction_read_only = on")
        try:
            yield
        finally:
            self._reload("RESET default_transaction_read_only")

    @contextmanager
    def demoted(self):
        """Connections are cut, and those made meanwhile stay read-only for good."""
        self.ask("ALTER ROLE postgres SET default_transaction_read_only = on")
        self.cut_connections()
        try:
            yield
        finally:
            self.ask("ALTER ROLE postgres RESET default_transaction_read_only")

    @contextmanager
    def frozen(self):
        """The kernel goes on accepting connections and acknowledging what is sent."""
        postmaster = int((self.directory / "data/postmaster.pid").read_text().split()[0])
        os.kill(postmaster, signal.SIGSTOP)
        family = subprocess.run(["ps", "-A", "-o", "pid=", "-o", "ppid="], check=True, capture_output=True, text=True)
        pairs = (map(int, line.split()) for line in family.stdout.splitlines())
        children = [pid for pid, parent in pairs if parent == postmaster]
        try:
            _signal(children, signal.SIGSTOP)
            yield
        finally:
            _signal([*children, postmaster], signal.SIGCONT)

    def cut_connections(self):
        others = "FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()"
        # All at once, and then each is waited for.
        self.ask(f"SELECT count(pg_terminate_backend(pid)) {others}")
        self.ask(f"SELECT count(pg_terminate_backend(pid, 10000)) {others}")

    def _reload(self, change):
        loaded = "SELECT pg_conf_load_time()"
        before = self.ask(loaded)
        self.ask(f"ALTER SYSTEM {change}", "SELECT pg_reload_conf()")
        wait_for(lambda: self.ask(loaded) > before)

    def _run(self, program, *arguments, check=True):
        command = [self.programs / program, "--pgdata=data", *arguments]
        subprocess.run(command, cwd=self.directory, user=USER, check=check, capture_output=True)


@contextmanager
def pgbouncer(program, postgres):
    """The URL of a pooler in transaction mode. Its few connections take turns, so a client seldom gets one twice."""
    port, settings = free_port(), postgres.directory / "pgbouncer.ini"
    settings.write_text(
        f"[databases]\npostgres = host=127.0.0.1 port={postgres.port} user=postgres\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
        "pool_mode = transaction\ndefault_pool_size = 5\nserver_round_robin = 1\n"
    )
    with subprocess.Popen([program, "--quiet", settings], user=USER) as pooler:
        try:
            wait_for(lambda: _listens(port), 30)
            yield url_of(port)
        finally:
            pooler.kill()


def _listens(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def _signal(pids, number):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)
