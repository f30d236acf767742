# Estimator, and what it takes to read a calibration.
add_library(nadir_estimator STATIC)
nadir_sources(nadir_estimator
  estimator/engine/backend_choice.cpp
  estimator/engine/engine.cpp
  estimator/engine/observer_bank.cpp
  estimator/engine/point_map.cpp
  estimator/tracking/fixed_parts.cpp
  estimator/tracking/image_cells.cpp
  estimator/tracking/keyframe_tracker.cpp
  estimator/tracking/moving_parts.cpp
  estimator/tracking/nearest_points.cpp
  estimator/tracking/photometric_driver.cpp
  estimator/tracking/tile_mask.cpp
  estimator/tracking/tile_matcher.cpp
  estimator/tracking/tile_set.cpp
  estimator/camera/camera.cpp
  estimator/camera/frozen_frames.cpp
  estimator/camera/working_camera.cpp
  estimator/estimator.cpp estimator/imu_correction.cpp
  estimator/watched_engine.cpp
  estimator/rig/blind_tracker.cpp
  estimator/rig/image_pose.cpp)
nadir_sources(nadir_estimator
  estimator/rig/clock_fit.cpp
  estimator/rig/force_fit.cpp
  estimator/rig/image_flaws.cpp
  estimator/rig/sample_findings.cpp
  estimator/rig/image_quality.cpp
  estimator/rig/imu_findings.cpp
  estimator/rig/lag_fit.cpp
  estimator/rig/motion_findings.cpp
  estimator/rig/rig_checks.cpp
  estimator/rig/rig_log.cpp
  estimator/rig/rig_survey.cpp
  estimator/rig/rig_watch.cpp
  estimator/rig/rotation_fit.cpp
  estimator/rig/stream_findings.cpp
  estimator/rig/turns.cpp)
nadir_sources(nadir_estimator OPTIMISE -O1
  io/calibration/calibration_files.cpp
  io/calibration/calibration_parts.cpp
  io/calibration/keys.cpp
  io/calibration/lens_keys.cpp
  io/calibration/lens_models.cpp
  io/calibration/whole_rigs.cpp
  io/files/opencv_xml.cpp
  io/calibration/sensor_yaml.cpp
  io/files/text_file.cpp
  io/files/yaml_file.cpp
  estimator/setting.cpp
  estimator/settings.cpp)
nadir_use_precompiled(nadir_estimator)
target_link_libraries(nadir_estimator PUBLIC nadir_observers nadir_kernels PRIVATE fmt::fmt yaml-cpp::yaml-cpp)

if(TARGET nadir_cudaimgproc)
  add_library(nadir_gpu_mat STATIC estimator/gpu_mat.cpp)
  target_link_libraries(nadir_gpu_mat PUBLIC nadir_estimator nadir_cudaimgproc)
  add_library(nadir_device_converter STATIC io/media/device_converter.cpp)
  target_link_libraries(nadir_device_converter PUBLIC nadir_gpu_mat)
endif()

# The same objects for other programs. It is shared, so that of its dependencies they need only Eigen.
add_library(nadir_library SHARED $<TARGET_OBJECTS:nadir_estimator>)
add_library(nadir::nadir ALIAS nadir_library)
set_target_properties(nadir_library PROPERTIES OUTPUT_NAME nadir EXPORT_NAME nadir LINKER_LANGUAGE CXX
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_include_directories(nadir_library INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(nadir_library INTERFACE cxx_std_20)
target_link_libraries(nadir_library INTERFACE Eigen3::Eigen
  PRIVATE nadir_observers nadir_kernels fmt::fmt yaml-cpp::yaml-cpp)
target_link_options(nadir_library PRIVATE LINKER:--exclude-libs,ALL)
if(NADIR_WITH_CUDAIMGPROC)
  target_sources(nadir_library PRIVATE $<TARGET_OBJECTS:nadir_gpu_mat>)
  target_link_libraries(nadir_library PRIVATE nadir_cudaimgproc)
endif()

if(NOT NADIR_PROGRAM AND NOT NADIR_MODULE)
  return()
endif()

# Recordings and the simulator.
add_library(nadir_pipeline STATIC)
nadir_sources(nadir_pipeline OPTIMISE -O1
  offline/recording/aid_files.cpp
  offline/recording/checkpoint_file.cpp
  offline/recording/estimate_csv.cpp
  offline/recording/frames.cpp
  offline/recording/imu_table.cpp
  offline/recording/layout.cpp
  offline/recording/recording.cpp
  offline/recording/recording_writer.cpp
  offline/recording/truth_reader.cpp
  offline/recording/velocity_table.cpp
  offline/source/read_ahead.cpp
  offline/source/truth_errors.cpp
  offline/replay.cpp
  io/files/column_names.cpp
  io/files/csv_reader.cpp
  io/files/fields.cpp
  io/files/table_layout.cpp
  io/files/output_file.cpp
  io/files/stamp_text.cpp)
nadir_sources(nadir_pipeline OPTIMISE -O3 io/files/image_file.cpp)
nadir_use_precompiled(nadir_pipeline)
target_link_libraries(nadir_pipeline PUBLIC nadir_estimator PRIVATE fmt::fmt yaml-cpp::yaml-cpp PNG::PNG PkgConfig::TurboJpeg)

add_library(nadir_simulator OBJECT)
nadir_sources(nadir_simulator
  offline/simulator/footage.cpp
  offline/simulator/ground.cpp
  offline/simulator/multirotor.cpp
  offline/simulator/renderer.cpp
  offline/simulator/scene.cpp
  offline/simulator/simulator.cpp
  offline/simulator/speed_changes.cpp
  offline/simulator/terrain.cpp)
nadir_use_precompiled(nadir_simulator)
target_link_libraries(nadir_simulator PRIVATE nadir_observers fmt::fmt)
target_sources(nadir_pipeline PRIVATE $<TARGET_OBJECTS:nadir_simulator>)
# Rendering would take most of a test's time, and shares only what is constant.
if(NADIR_SANITIZE STREQUAL thread)
  target_compile_options(nadir_simulator PRIVATE -O2 -fno-sanitize=thread)
endif()

if(NOT NADIR_PROGRAM)
  return()
endif()

nadir_sources(nadir_pipeline
  offline/calibrator/patch.cpp
  offline/calibrator/patch_tracker.cpp
  offline/calibrator/pyramid.cpp)
nadir_sources(nadir_pipeline
  offline/calibrator/arrow_system.cpp
  offline/calibrator/bundle.cpp
  offline/calibrator/inertial_links.cpp
  offline/calibrator/normal_equations.cpp
  offline/calibrator/reprojection.cpp
  offline/calibrator/rig_state.cpp)
nadir_sources(nadir_pipeline OPTIMISE -O1
  offline/calibrator/calibrator.cpp
  offline/calibrator/comparison.cpp
  offline/calibrator/first_guesses.cpp
  offline/calibrator/stages.cpp
  offline/calibrator/sweep_fit.cpp
  offline/calibrator/verdict.cpp)

# The service's sources and sinks, and videos: all that needs GStreamer.
add_library(nadir_live STATIC)
nadir_sources(nadir_live OPTIMISE -O1
  live/inbox.cpp
  live/live_estimator.cpp
  live/recorder.cpp
  live/remote_clock.cpp
  live/take.cpp
  live/telemetry.cpp
  live/camera/camera.cpp
  live/camera/camera_description.cpp
  live/camera/camera_pipeline.cpp
  live/camera/frame_clock.cpp
  live/iio/iio_channel.cpp
  live/iio/iio_device.cpp
  live/iio/iio_imu.cpp
  offline/recording/video_file.cpp)
nadir_sources(nadir_live OPTIMISE -O3 io/media/grey_converter.cpp)
nadir_use_precompiled(nadir_live)
target_link_libraries(nadir_live PUBLIC nadir_pipeline PRIVATE fmt::fmt PkgConfig::GStreamer)
if(NADIR_WITH_CUDAIMGPROC)
  target_link_libraries(nadir_live PRIVATE nadir_device_converter)
else()
  target_sources(nadir_live PRIVATE io/media/without_cudaimgproc.cpp)
endif()
if(TARGET nadir_nvmm)
  target_sources(nadir_live PRIVATE io/media/nvmm.cpp)
  target_link_libraries(nadir_live PRIVATE nadir_nvmm)
  set_source_files_properties(io/media/nvmm.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
else()
  target_sources(nadir_live PRIVATE io/media/without_nvmm.cpp)
endif()
