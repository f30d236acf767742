"""The stamp of a ROS message, in a bag or live."""

from typing import Any


def stamp_of(message: Any) -> int:
    return int(message.header.stamp.sec * 10**9 + message.header.stamp.nanosec)
