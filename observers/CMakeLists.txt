add_library(nadir_observers STATIC
  camera_inertial.cpp
  filter.cpp
  filter_model.cpp
  filter_state.cpp
  fusion.cpp
  geometry.cpp
  image_noise.cpp
  imu_history.cpp
  one_step_nlo.cpp
  preintegration.cpp
  relief.cpp
  scale_fit.cpp
  start_up.cpp
  stillness.cpp
  unscaled_path.cpp
  view.cpp
  view_fit.cpp)
target_link_libraries(nadir_observers PUBLIC nadir_options Eigen3::Eigen)
