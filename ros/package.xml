<?xml version="1.0"?>
<package format="3">
  <name>nadir_ros</name>
  <version>0.1.0</version>
  <description>Metric velocity and ground distance from one camera and one IMU</description>
  <maintainer email="nadir@example.invalid">The Nadir project</maintainer>
  <license>NOASSERTION</license>

  <!-- The Python module nadir comes from pip, and has no rosdep key. -->
  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>launch_xml</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
