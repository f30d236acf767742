add_library(nadir_observers STATIC
  camera_inertial.cpp
  filter.cpp
  filter_model.cpp
  filter_state.cpp
  fusion.cpp
  geometry.cpp
  image_noise.cpp
  imu_history.cpp
  monitor.cpp
  preintegration.cpp
  relief.cpp
  scale_fit.cpp
  start_up.cpp
  stillness.cpp
  unscaled_path.cpp
  view.cpp
  view_fit.cpp
  photometric/one_step_nlo.cpp
  photometric/photometric_ekf.cpp
  photometric/photometric_observer.cpp
  range/bearing_slam.cpp
  range/icl_observer.cpp
  velocity/direction_ekf.cpp
  velocity/homography_observer.cpp
  velocity/magnitude_observer.cpp
  velocity/speed_kalman.cpp)
target_link_libraries(nadir_observers PUBLIC nadir_options Eigen3::Eigen)
