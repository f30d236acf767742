cam0:
  T_cam_imu: [[0, 1, 0, 0], [-1, 0, 0, 0.1], [0, 0, 1, 0], [0, 0, 0, 1]]
  intrinsics: [100, 100, 80, 60]
  distortion_model: equidistant
  distortion_coeffs: [0, 0, 0, 0]
  resolution: [160, 120]
  line_delay: 1e-5
imu0: {gyroscope_noise_density: 1e-3, gyroscope_random_walk: 1e-5, accelerometer_noise_density: 0.01, accelerometer_random_walk: 1e-3}
