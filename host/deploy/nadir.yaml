# The service's config. `nadir serve --help` gives every setting's range and default.
# Relative paths start from this file's folder.

# csi://0, v4l2:///dev/video0, rtsp://..., or any GStreamer source.
camera: csi://0
calib: [camchain-imucam.yaml, imu.yaml]
# If the calibration was recorded through MAVROS, whose IMU axes are forward-left-up:
# calibration_axes: mavros

# The autopilot gives the IMU, over a link at 921600 baud.
imu: serial:///dev/ttyTHS1:921600
# Once the rig is checked, send it the estimate over the same link, and perhaps to a ground station too:
# mavlink: serial:///dev/ttyTHS1:921600
# mavlink: [serial:///dev/ttyTHS1:921600, udpout://192.168.1.20:14550]

# If the autopilot signs its messages, its passphrase:
# signing_key: choose-a-long-one

# For an IMU of the board's own, with its roll, pitch and yaw in the forward-right-down airframe.
# imu: iio://bmi088
# imu_rotation: [180, 0, 0]

# An image that is black where legs or wires are in view:
# mask: mask.png

# The autopilot's barometer is used unless it is turned off. A rangefinder holds the scale better still:
# barometer: off
# rangefinder: on

# Optical flow in place of ODOMETRY, and the distance as a rangefinder's; that excludes rangefinder: on.
# output: flow
# distance_sensor: on
# The camera's height when landed, in centimetres, which is the distance at rest:
# landed_height: 8

# The page, for this machine alone. To open it to the network, give it an address and a secret:
web: 8080
# web: 0.0.0.0:8080
# web_token: choose-a-long-one

# About 20 GB an hour at 640x480 and 30 Hz. Each start makes a new recording.
# record: /var/lib/nadir
