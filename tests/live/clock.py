"""The time in which the camera, the autopilot and the service live. It passes only in `sleep`."""

import contextlib
import ctypes
import mmap
import os
import time

PATIENCE = 60  # s; only a failing test waits this long


class Clock:
    """The machine's own, for the benchmark. An actor has a time at which it is `due` to `act`."""

    def __init__(self):
        self.actors = []
        self.listener = None  # its `listen(timeout)` says whether something came
        self.pid = None  # the service's
        self.environment = {}

    def now(self):
        return time.monotonic()

    def pass_until(self, moment):
        while True:
            wait = max(moment - self.now(), 0)
            self.listener.listen(wait) if self.listener else time.sleep(wait)
            if self.now() >= moment:
                return

    def sleep(self, seconds):
        end = self.now() + seconds
        while (actor := min(self.actors, key=lambda one: one.due, default=None)) and actor.due < end:
            self.pass_until(actor.due)
            actor.act()
        self.pass_until(end)

    def wait_for(self, condition, what):
        deadline = self.now() + PATIENCE
        while not (result := condition()):
            assert self.now() < deadline, f"waited in vain for {what}"
            self.sleep(0.05)
        return result


class SteppedClock(Clock):
    """Stands still while any thread of the service has work to do, so that to the service every machine is
    infinitely fast. `library` is built from stepped_clock.cpp, and makes the service read this clock."""

    def __init__(self, library, folder):
        super().__init__()
        assert library.exists(), "make test builds it"
        path = folder / "clock"
        path.write_bytes(bytes(8))
        with path.open("r+b") as file:
            self.shared = ctypes.c_int64.from_buffer(mmap.mmap(file.fileno(), 8))
        self.environment = {"LD_PRELOAD": str(library), "NADIR_TEST_CLOCK": str(path)}
        self.set(1000.0)

    def now(self):
        return self.moment

    def set(self, moment):
        self.moment = moment
        self.shared.value = round(moment * 1e9)
        self.stepped = time.monotonic()

    def pass_until(self, moment):
        longest = 0.005 if self.actors else 0.002  # s; without actors the service's timers set the pace
        while self.moment < moment:
            following = min(moment, self.moment + longest + 1e-6)
            # The service's timers run in real time, and must not be overtaken.
            time.sleep(max(self.stepped + following - self.moment - time.monotonic(), 0))
            self.settle()
            self.set(following)

    def settle(self):
        deadline = time.monotonic() + 2 * PATIENCE
        # Twice, as one thread may wake another that has been looked at, and then sleep.
        while self.is_busy() or self.is_busy() or (self.listener and self.listener.listen(0)):
            assert time.monotonic() < deadline, "the service never rests"
            time.sleep(0.0002)

    def is_busy(self):
        with contextlib.suppress(FileNotFoundError):
            for thread in os.listdir(f"/proc/{self.pid}/task"):
                with contextlib.suppress(FileNotFoundError, ProcessLookupError):
                    with open(f"/proc/{self.pid}/task/{thread}/stat", "rb", buffering=0) as status:
                        state = status.read(64).rpartition(b") ")[2][:1]
                    if state in (b"R", b"D"):
                        return True
        return False
