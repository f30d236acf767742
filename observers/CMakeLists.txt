add_library(nadir_observers STATIC)
nadir_sources(nadir_observers
  filter/filter.cpp
  filter/filter_correction.cpp
  filter/filter_model.cpp
  filter/filter_scale.cpp
  filter/filter_state.cpp
  filter/image_noise.cpp
  filter/offset_amendment.cpp
  filter/offset_derivative.cpp
  filter/scale_evidence.cpp
  filter/suspects.cpp
  filter/unscaled_filter.cpp)
nadir_sources(nadir_observers
  fusion/flight_noise.cpp
  fusion/protection.cpp
  fusion/smoother.cpp
  fusion/fusion.cpp
  fusion/drift.cpp
  fusion/fault_detector.cpp
  fusion/felt_motion.cpp
  fusion/forecast.cpp
  fusion/fusion_checkpoint.cpp
  fusion/fusion_report.cpp
  fusion/fusion_supervision.cpp
  fusion/output_predictor.cpp
  fusion/stamp_jitter.cpp
  fusion/stillness.cpp
  fusion/world_frame.cpp
  aids/barometer.cpp
  aids/factors.cpp
  aids/rangefinder.cpp
  filter/camera_inertial.cpp)
nadir_sources(nadir_observers
  scene/depth.cpp
  scene/ground_model.cpp
  scene/reference_plane.cpp
  scene/shape_factors.cpp
  scene/view.cpp
  scene/view_fit.cpp
  scene/view_search.cpp)
nadir_sources(nadir_observers
  geometry.cpp
  median.cpp
  inertial/imu_glitches.cpp
  inertial/imu_history.cpp
  inertial/motion_share.cpp
  inertial/noise_meter.cpp
  inertial/preintegration.cpp
  inertial/white_noise.cpp
  photometric/one_step_nlo.cpp
  photometric/photometric_ekf.cpp
  photometric/photometric_observer.cpp
  range/bearing_slam.cpp
  range/icl_observer.cpp
  velocity/direction_ekf.cpp
  velocity/homography_observer.cpp
  velocity/magnitude_observer.cpp
  velocity/speed_kalman.cpp)
add_library(nadir_dense OBJECT dense/dense.cpp)
target_link_libraries(nadir_dense PRIVATE nadir_options hwy::hwy)
# As for the kernels.
target_compile_definitions(nadir_dense PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|HWY_SSSE3)")
target_sources(nadir_observers PRIVATE $<TARGET_OBJECTS:nadir_dense>)
target_link_libraries(nadir_observers PUBLIC nadir_parallel Eigen3::Eigen PRIVATE hwy::hwy)
nadir_use_precompiled(nadir_observers)
