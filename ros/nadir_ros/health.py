"""Says on /diagnostics and in the log whether there is an estimate, and if not, why."""

import math
import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from nadir import Estimate, Status

from .feed import Feed

# In seconds of the steady clock, since a sensor's own stops with it.
SILENCES = {"imu": 0.2, "camera": 1.0}
PERIOD = 1.0
LARGEST_SKEW = 0.5  # s between the two sensors' stamps
HEALTHY = ("tracking", "ready: at rest")


class Health:
    def __init__(self, node: Any, topics: dict[str, str]) -> None:
        self.estimate: Estimate | None = None
        self.skew = 0.0  # s by which the last frame's stamp was ahead of the IMU's
        self.restarts = 0
        self.complaints: dict[str, str] = {}  # by subject, for as long as each stands
        self._node = node
        self._topics = topics
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._heard = dict.fromkeys(topics, -math.inf)
        self._told = ""
        self._told_at = -math.inf

    def hear(self, sensor: str) -> None:
        self._heard[sensor] = time.monotonic()

    def report(self, feed: Feed | None) -> None:
        """Publishes at each change, and else once a period."""
        now = time.monotonic()
        silent = [sensor for sensor, longest in SILENCES.items() if now - self._heard[sensor] > longest]
        status = self.estimate.status if self.estimate else Status.INITIALIZING
        if status.is_usable and ("imu" in silent or "output" in self.complaints):
            status = Status.LOST
        findings = {sensor: f"nothing usable arrives on {self._topics[sensor]}" for sensor in silent}
        if not silent and abs(self.skew) > LARGEST_SKEW:
            findings["clocks"] = "the frames' stamps are far from the IMU's; expected one clock for both"
        if self.estimate and status.is_usable and not self.estimate.is_fit_to_fly:
            findings["withheld"] = "too unsure to fly on"
        findings |= self.complaints
        if feed:
            findings |= feed.estimator.rig_faults()
            if warning := feed.estimator.backend_warning():
                findings["gpu"] = f"working on the CPU, since {warning}"
        reason = self.estimate.reason if self.estimate and status == self.estimate.status else ""
        headline = f"{'ready' if reason == 'at rest' else status}: {reason}" if reason else status.value
        text = "; ".join([headline, *(f"{subject}: {text}" for subject, text in findings.items())])
        if text == self._told and now - self._told_at < PERIOD:
            return
        level = DiagnosticStatus.OK if text in HEALTHY else DiagnosticStatus.WARN
        if status == Status.LOST or "withheld" in findings or (findings and not status.is_usable):
            level = DiagnosticStatus.ERROR
        if text != self._told:
            self._log(text, is_sound=not findings and status != Status.LOST)
        self._told, self._told_at = text, now
        self._publish(level, text, {"status": status, "reason": reason} | self._figures(feed) | findings)

    def _log(self, text: str, is_sound: bool) -> None:
        printable = "".join(c if c.isprintable() else "?" for c in text)
        # rclpy ties a severity to each line that logs.
        if is_sound:
            self._node.get_logger().info(printable)
        else:
            self._node.get_logger().warning(printable)

    def _figures(self, feed: Feed | None) -> dict[str, object]:
        figures: dict[str, object] = {"restarts": self.restarts}
        if feed:
            figures |= {"backend": feed.estimator.backend_name(), **feed.counts}
        if self.estimate:
            figures |= {
                "resets": self.estimate.resets,
                "inlier_share": f"{self.estimate.inlier_share:.2f}",
                "time_offset": f"{self.estimate.time_offset:.4f}",
            }
        return figures

    def _publish(self, level: bytes, text: str, values: dict[str, object]) -> None:
        status = DiagnosticStatus(
            level=level,
            name=f"{self._node.get_name()}: estimate",
            message=text,
            hardware_id=self._topics["camera"],
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
