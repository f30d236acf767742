"""The node's parameters, which are read once."""

from dataclasses import dataclass, field, fields
from typing import Any

from rcl_interfaces.msg import IntegerRange, ParameterDescriptor

# The estimator declares their ranges and defaults. Its choice of observer is left out, as unfit for flying.
SETTINGS = ("backend", "working_width", "threads")


def declared(default: Any, meaning: str, span: tuple[int, int] | None = None) -> Any:
    return field(default=default, metadata={"meaning": meaning, "span": span})


@dataclass(frozen=True)
class Parameters:
    settings: dict[str, Any]
    # ROS cannot tell the type of an empty list.
    calibration: tuple[str, ...] = declared(("",), "Calibration files, in place of camera_info and tf")
    mask: str = declared("", "An image that is dark where something is fixed in the view")
    compressed: bool = declared(False, "Whether to take image/compressed in place of image")
    odom_frame: str = declared("odom", "The frame of the pose")
    base_frame: str = declared("base_link", "The frame whose motion is published; empty for the IMU's")
    publish_tf: bool = declared(True, "Whether to publish the transform from odom_frame to base_frame")
    rate: int = declared(30, "Of the estimate, Hz; at most the IMU's", (1, 1000))


def read_parameters(node: Any) -> Parameters:
    values = {}
    for one in fields(Parameters)[1:]:
        descriptor = ParameterDescriptor(description=one.metadata["meaning"], read_only=True)
        if span := one.metadata["span"]:
            descriptor.integer_range = [IntegerRange(from_value=span[0], to_value=span[1], step=1)]
        values[one.name] = node.declare_parameter(one.name, one.default, descriptor).value
    settings = {}
    for name in SETTINGS:
        descriptor = ParameterDescriptor(description="As for nadir run", read_only=True, dynamic_typing=True)
        if (value := node.declare_parameter(name, None, descriptor).value) is not None:
            settings[name] = value
    return Parameters(settings, **values)
