"""The autopilot's end of a link, on loopback or a pseudo-terminal."""

import contextlib
import os
import select
import socket
import tty


def free_port(kind=socket.SOCK_DGRAM):
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_readable(source, timeout):
    return bool(select.select([source], [], [], max(timeout, 0))[0])


class Udp:
    """With `listens` the service sends first, as to a ground station; else the autopilot does."""

    def __init__(self, listens=False):
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        port = self.socket.getsockname()[1] if listens else free_port()
        self.peer = None if listens else ("127.0.0.1", port)
        self.url = f"{'udpout' if listens else 'udpin'}://127.0.0.1:{port}"

    def read(self, timeout):
        if not is_readable(self.socket, timeout):
            return b""
        data, self.peer = self.socket.recvfrom(4096)
        return data

    def write(self, data):
        if self.peer:
            self.socket.sendto(data, self.peer)

    def close(self):
        self.socket.close()


class Serial:
    """Reached through a link of fixed name, as /dev/serial/by-id gives one to a USB port."""

    def __init__(self, path):
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        os.set_blocking(self.master, False)
        self.path = path
        path.symlink_to(os.ttyname(self.slave))
        self.url = f"serial://{path}:921600"

    def read(self, timeout):
        return os.read(self.master, 4096) if is_readable(self.master, timeout) else b""

    def write(self, data):
        with contextlib.suppress(BlockingIOError):
            os.write(self.master, data)

    def close(self):
        self.path.unlink()
        os.close(self.master)
        os.close(self.slave)


class Tcp:
    def __init__(self, port=0):
        self.server = socket.create_server(("127.0.0.1", port))
        self.port = self.server.getsockname()[1]
        self.url = f"tcpout://127.0.0.1:{self.port}"
        self.client = None

    def read(self, timeout):
        if not is_readable(self.client or self.server, timeout):
            return b""
        if not self.client:
            self.client = self.server.accept()[0]
            self.client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return b""
        with contextlib.suppress(ConnectionError):
            return self.client.recv(4096)
        return b""

    def write(self, data):
        if self.client:
            with contextlib.suppress(ConnectionError):
                self.client.sendall(data)

    def close(self):
        if self.client:
            self.client.close()
        self.server.close()
