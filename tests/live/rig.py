"""The program under test with its camera and autopilot."""

import itertools
import json
import os
import socket
import subprocess
import urllib.request

import numpy as np
from autopilot import Px4
from flight import LAP
from wires import Udp, free_port

CAMERA_LATENCY = 0.025  # s

# Loopback needs no proxy, whatever the environment says.
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def rms(errors):
    return float(np.sqrt(np.mean(np.sum(np.square(errors), axis=1))))


class Camera:
    def __init__(self, clock, frames, start):
        self.clock = clock
        self.schedule = (
            (start + lap * LAP + exposure + CAMERA_LATENCY, jpeg)
            for lap in itertools.count()
            for exposure, jpeg in frames
        )
        self.due, self.next_jpeg = next(self.schedule)
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.port = free_port()
        self.is_on = True
        self.is_frozen = False
        self.shown = b""
        self.sent = 0
        clock.actors.append(self)

    def act(self):
        # When this process was held up, the frame is lost, as a camera would lose it.
        if self.is_on and self.clock.now() - self.due < 0.008:
            self.shown = self.shown if self.is_frozen else self.next_jpeg
            self.socket.sendto(self.shown, ("127.0.0.1", self.port))
            self.sent += 1
        self.due, self.next_jpeg = next(self.schedule)


class Service:
    """A running `nadir` that serves its page on a free port."""

    def __init__(self, clock, command, folder, variables=None, **options):
        self.clock = clock
        self.log = folder / "log.txt"
        environment = (
            os.environ | {"RUNTIME_DIRECTORY": str(folder / "run")} | clock.environment | (variables or {})
        )
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*command, "--web", "0"], stdout=subprocess.PIPE, stderr=log, env=environment, **options
            )
        clock.pid = self.process.pid
        self.url = self.process.stdout.readline().decode().strip()
        assert self.url.startswith("http://127.0.0.1:"), self.log.read_text()
        self.port = int(self.url.strip("/").rsplit(":", 1)[1])

    def get(self, path):
        with opener.open(self.url + path) as response:
            return response.read().decode()

    def state(self):
        return json.loads(self.get("api/state"))

    def exit_status(self):
        self.clock.wait_for(lambda: self.process.poll() is not None, "the exit")
        return self.process.returncode

    def stop(self):
        self.process.kill()
        self.process.communicate()
        print(self.log.read_text())


class Rig:
    def __init__(
        self, clock, program, folder, flight, frames, *arguments, autopilot=Px4, wire=None, **options
    ):
        self.clock, self.flight = clock, flight
        self.start = self.clock.now()
        wire = wire or Udp()
        self.autopilot = autopilot(clock, wire, flight, self.start)
        self.camera = Camera(clock, frames, self.start)
        source = f"udpsrc address=127.0.0.1 port={self.camera.port} caps=image/jpeg ! jpegdec"
        command = [program, "serve", "--camera", source, "--imu", wire.url, "--mavlink", wire.url, *arguments]
        if "--fov" not in arguments:
            command += ["--calib", *flight.write_calibration(folder)]
        self.launch = lambda: Service(clock, command, folder, **options)
        self.service = self.launch()

    def restart(self, seconds):
        self.service.stop()
        self.clock.sleep(seconds)
        self.service = self.launch()

    def stop(self):
        self.service.stop()
        self.camera.socket.close()
        self.autopilot.stop()

    def wait_for_odometry(self, since=0.0, quality=1):
        """The arrival and the message of the first one of that quality."""

        def first():
            return next(
                (pair for pair in self.autopilot.messages("ODOMETRY", since) if pair[1].quality >= quality),
                None,
            )

        return self.clock.wait_for(first, "ODOMETRY")

    def fused_in(self, seconds):
        since = self.clock.now()
        self.clock.sleep(seconds)
        return self.autopilot.fused(since)

    def velocity_error(self, fused):
        return rms([[m.vx, m.vy, m.vz] - self.flight.at(self.flight.velocities, at) for at, m in fused])
