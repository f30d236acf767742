"""The installed node in a process of its own, and a peer that talks to it over DDS."""

import os
import signal
import socket
import subprocess
import time
from collections import defaultdict
from pathlib import Path

import rclpy
from ament_index_python import get_package_prefix, get_package_share_path
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import Range
from tf2_msgs.msg import TFMessage
from vehicle import IMAGE, IMU

LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
PATIENCE = 120  # s; only a failure waits so long


def node_command(**parameters):
    assert [name for _, name in socket.if_nameindex()] == ["lo"], (
        "run this through .ci/ros, on loopback alone"
    )
    command = [Path(get_package_prefix("nadir_ros")) / "lib/nadir_ros/nadir_node", "--ros-args"]
    command += ["--params-file", get_package_share_path("nadir_ros") / "config/nadir.yaml"]
    command += ["-r", f"image:={IMAGE}", "-r", f"imu:={IMU}"]
    return command + [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]


class Peer:
    def __init__(self, **parameters):
        self.process = subprocess.Popen(node_command(**parameters))
        self._context = rclpy.Context()
        self._context.init()
        self._node = rclpy.create_node(f"peer_{os.getpid()}", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self._node)
        self._client = self._node.create_client(GetParameters, "/nadir/get_parameters")
        self._publishers = {}
        self.got = defaultdict(list)
        self.odometry = self.got["/nadir/odometry"]
        self.arrivals = []  # of the odometry
        self._subscriptions = [
            self._node.create_subscription(kind, topic, lambda m, topic=topic: self._take(topic, m), qos)
            for kind, topic, qos in (
                (Odometry, "/nadir/odometry", 1000),
                (Range, "/nadir/range", 1000),
                (TFMessage, "/tf", 1000),
                (TFMessage, "/tf_static", LATCHED),
                (DiagnosticArray, "/diagnostics", 1000),
            )
        ]

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        self.process.send_signal(signal.SIGINT)
        status = self.process.wait(PATIENCE)
        self._node.destroy_node()
        self._context.shutdown()
        assert failure or status == 0

    def _take(self, topic, message):
        self.got[topic].append(message)
        if isinstance(message, Odometry):
            self.arrivals.append(time.monotonic())

    def spin(self, seconds):
        self._executor.spin_once(seconds)

    def wait_until(self, is_so):
        deadline = time.monotonic() + PATIENCE
        while not is_so():
            assert self.process.poll() is None, "the node has ended"
            assert time.monotonic() < deadline, self.statuses()[-1:]
            self.spin(0.05)

    def statuses(self):
        return [message.status[0] for message in self.got["/diagnostics"]]

    def wait_for_status(self, *words):
        """Returns the next diagnostic status whose message has them all."""
        start = len(self.statuses())

        def found():
            return [one for one in self.statuses()[start:] if all(word in one.message for word in words)]

        self.wait_until(found)
        return found()[0]

    def values(self):
        return {pair.key: pair.value for pair in self.wait_for_status().values}

    def connect(self, kinds):
        for topic in kinds.keys() - self._publishers.keys():
            qos = LATCHED if topic == "/tf_static" else qos_profile_sensor_data
            self._publishers[topic] = self._node.create_publisher(kinds[topic], topic, qos)
        # This peer listens to /tf_static too.
        self.wait_until(
            lambda: (
                all(p.get_subscription_count() > (t == "/tf_static") for t, p in self._publishers.items())
                and all(subscription.get_publisher_count() for subscription in self._subscriptions)
                and self._client.service_is_ready()
                and self.statuses()
            )
        )

    def publish(self, topic, message):
        self._publishers[topic].publish(message)

    def play(self, entries, kinds=None):
        """The node answers a request only after the message before it, so none is lost on a slow machine."""
        self.connect(kinds or {topic: type(message) for _, topic, message in entries})
        for _, topic, message in entries:
            self.publish(topic, message)
            self.wait_until(self._client.call_async(GetParameters.Request()).done)
        self.wait_for_status()
