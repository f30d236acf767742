# None of these needs changing for a rig that is described by camera_info and /tf_static.
# `ros2 param describe /nadir NAME` gives each one's meaning and range.
/**:
  ros__parameters:
    compressed: false
    odom_frame: odom
    base_frame: base_link
    publish_tf: true
    rate: 30
    # calibration: [/path/to/camchain-imucam.yaml, /path/to/imu.yaml]
    # mask: /path/to/mask.png
    # backend: cpu
    # working_width: 160
    # threads: 2
