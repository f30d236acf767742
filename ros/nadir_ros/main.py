"""What `ros2 run nadir_ros nadir_node` runs."""

import rclpy
from rclpy.exceptions import ParameterException

from .node import NadirNode


def main() -> int:
    rclpy.init()
    node = rclpy.create_node("nadir")
    try:
        try:
            NadirNode(node)
        except (ValueError, OSError, ParameterException) as error:
            node.get_logger().fatal(str(error))
            return 2
        rclpy.spin(node)
    except KeyboardInterrupt:
        pass
    except Exception:
        # After a signal, whatever rclpy was doing fails in a way of its own.
        if rclpy.ok():
            raise
    finally:
        node.destroy_node()
        rclpy.try_shutdown()
    return 0
