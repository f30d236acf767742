<?xml version="1.0"?>
<package format="3">
  <name>tf2_msgs</name>
  <version>0.0.0</version>
  <description>The message of /tf, for the tests</description>
  <maintainer email="nadir@example.invalid">The Nadir project</maintainer>
  <license>NOASSERTION</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
