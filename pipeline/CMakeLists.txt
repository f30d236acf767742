add_library(nadir_pipeline STATIC
  calibration.cpp
  engine.cpp
  errors.cpp
  estimator.cpp
  read_ahead.cpp
  replay.cpp
  setting.cpp
  settings.cpp
  recording/aid_files.cpp
  recording/calibration_files.cpp
  recording/calibration_parts.cpp
  recording/column_names.cpp
  recording/csv_reader.cpp
  recording/estimate_csv.cpp
  recording/frames.cpp
  recording/image_file.cpp
  recording/imu_table.cpp
  recording/layout.cpp
  recording/lens_keys.cpp
  recording/output_file.cpp
  recording/recording.cpp
  recording/recording_writer.cpp
  recording/sensor_yaml.cpp
  recording/stamp_text.cpp
  recording/text_file.cpp
  recording/truth_reader.cpp
  recording/yaml_file.cpp
  rig/blind_tracker.cpp
  rig/force_fit.cpp
  rig/image_quality.cpp
  rig/imu_findings.cpp
  rig/motion_findings.cpp
  rig/rig_survey.cpp
  rig/rig_watch.cpp
  rig/rotation_fit.cpp
  rig/stream_findings.cpp
  simulator/footage.cpp
  simulator/ground.cpp
  simulator/multirotor.cpp
  simulator/renderer.cpp
  simulator/scene.cpp
  simulator/simulator.cpp
  simulator/speed_changes.cpp
  simulator/terrain.cpp
  tracking/fixed_parts.cpp
  tracking/keyframe_tracker.cpp
  tracking/nearest_points.cpp
  tracking/observer_bank.cpp
  tracking/photometric_driver.cpp
  tracking/point_map.cpp
  tracking/tile_mask.cpp
  tracking/tile_matcher.cpp
  tracking/tile_set.cpp
  tracking/working_camera.cpp)
target_link_libraries(nadir_pipeline
  PUBLIC nadir_observers nadir_kernels Threads::Threads
  PRIVATE fmt::fmt yaml-cpp::yaml-cpp PNG::PNG PkgConfig::TurboJpeg)

# The live sources and sinks are apart, so that a program that only estimates needs no GStreamer.
add_library(nadir_live STATIC
  live/camera.cpp
  live/camera_description.cpp
  live/camera_pipeline.cpp
  live/display.cpp
  live/frame_clock.cpp
  live/grey_converter.cpp
  live/iio_channel.cpp
  live/iio_device.cpp
  live/iio_imu.cpp
  live/inbox.cpp
  live/live_estimator.cpp
  live/outlook.cpp
  live/recorder.cpp
  live/remote_clock.cpp
  live/take.cpp
  live/telemetry.cpp
  live/video_file.cpp)
target_link_libraries(nadir_live PUBLIC nadir_pipeline PRIVATE fmt::fmt PkgConfig::GStreamer)

if(TARGET nadir_cudaimgproc)
  add_library(nadir_gpu_mat STATIC gpu/gpu_mat.cpp)
  target_link_libraries(nadir_gpu_mat PUBLIC nadir_pipeline nadir_cudaimgproc)
endif()
if(NADIR_WITH_CUDAIMGPROC)
  target_link_libraries(nadir_live PRIVATE nadir_gpu_mat)
else()
  target_sources(nadir_live PRIVATE gpu/without_cudaimgproc.cpp)
endif()
