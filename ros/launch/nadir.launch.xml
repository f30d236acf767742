<launch>
  <arg name="image" default="image" description="The camera's raw topic, with camera_info beside it"/>
  <arg name="imu" default="imu" description="The IMU's topic"/>
  <arg name="rangefinder" default="rangefinder" description="An optional Range topic"/>
  <arg name="pressure" default="pressure" description="An optional FluidPressure topic"/>
  <arg name="autopilot" default="autopilot" description="An optional Odometry topic with the autopilot's own pose"/>
  <arg name="odometry" default="nadir/odometry" description="Where the estimate goes"/>
  <arg name="params_file" default="$(find-pkg-share nadir_ros)/config/nadir.yaml"/>
  <arg name="use_sim_time" default="false"/>

  <node pkg="nadir_ros" exec="nadir_node" name="nadir" output="screen">
    <param from="$(var params_file)"/>
    <param name="use_sim_time" value="$(var use_sim_time)"/>
    <remap from="image" to="$(var image)"/>
    <remap from="imu" to="$(var imu)"/>
    <remap from="rangefinder" to="$(var rangefinder)"/>
    <remap from="pressure" to="$(var pressure)"/>
    <remap from="autopilot" to="$(var autopilot)"/>
    <remap from="~/odometry" to="$(var odometry)"/>
  </node>
</launch>
