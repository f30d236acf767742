"""The program under test with its camera and autopilot."""

import itertools
import json
import socket
import subprocess
import threading
import time
import urllib.request

import numpy as np
from autopilot import Px4
from flight import LAP
from wires import Udp, free_port

CAMERA_LATENCY = 0.025  # s
PATIENCE = 60  # s; only a failing test waits this long

# Loopback needs no proxy, whatever the environment says.
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.05)
    return result


def rms(errors):
    return float(np.sqrt(np.mean(np.sum(np.square(errors), axis=1))))


class Camera(threading.Thread):
    def __init__(self, frames, start):
        super().__init__(daemon=True)
        self.frames, self.start_time = frames, start
        self.port = free_port()
        self.is_on = True
        self.is_frozen = False
        self.shown = b""
        self.sent = 0
        self.stopping = threading.Event()
        self.start()

    def run(self):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
            for lap in itertools.count():
                for exposure, jpeg in self.frames:
                    due = self.start_time + lap * LAP + exposure + CAMERA_LATENCY
                    if self.stopping.wait(max(due - time.monotonic(), 0)):
                        return
                    # When this process was held up, the frame is lost, as a camera would lose it.
                    if self.is_on and time.monotonic() - due < 0.008:
                        self.shown = self.shown if self.is_frozen else jpeg
                        sender.sendto(self.shown, ("127.0.0.1", self.port))
                        self.sent += 1


class Service:
    """A running `nadir` that serves its page on a free port."""

    def __init__(self, command, folder, **options):
        self.log = folder / "log.txt"
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*command, "--web", "0"], stdout=subprocess.PIPE, stderr=log, **options
            )
        self.url = self.process.stdout.readline().decode().strip()
        assert self.url.startswith("http://127.0.0.1:"), self.log.read_text()
        self.port = int(self.url.strip("/").rsplit(":", 1)[1])

    def get(self, path):
        with opener.open(self.url + path) as response:
            return response.read().decode()

    def state(self):
        return json.loads(self.get("api/state"))

    def stop(self):
        self.process.kill()
        self.process.communicate()
        print(self.log.read_text())


class Rig:
    def __init__(self, program, folder, flight, frames, *arguments, autopilot=Px4, wire=None, **options):
        self.flight = flight
        self.start = time.monotonic()
        wire = wire or Udp()
        self.autopilot = autopilot(wire, flight, self.start)
        self.camera = Camera(frames, self.start)
        source = f"udpsrc address=127.0.0.1 port={self.camera.port} caps=image/jpeg ! jpegdec"
        command = [program, "serve", "--camera", source, "--imu", wire.url, "--mavlink", wire.url, *arguments]
        if "--fov" not in arguments:
            command += ["--calib", *flight.write_calibration(folder)]
        self.service = Service(command, folder, **options)

    def stop(self):
        self.service.stop()
        self.camera.stopping.set()
        self.autopilot.stop()

    def wait_for_odometry(self, since=0.0, quality=1):
        """The arrival and the message of the first one of that quality."""

        def first():
            return next(
                (pair for pair in self.autopilot.messages("ODOMETRY", since) if pair[1].quality >= quality),
                None,
            )

        return wait_for(first, "ODOMETRY")

    def fused_in(self, seconds):
        since = time.monotonic()
        time.sleep(seconds)
        return self.autopilot.fused(since)

    def velocity_error(self, fused):
        return rms([[m.vx, m.vy, m.vz] - self.flight.at(self.flight.velocities, at) for at, m in fused])
