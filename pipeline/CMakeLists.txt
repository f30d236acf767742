add_library(nadir_pipeline STATIC
  calibration.cpp
  engine.cpp
  errors.cpp
  estimator.cpp
  read_ahead.cpp
  replay.cpp
  settings.cpp
  recording/csv_reader.cpp
  recording/image_file.cpp
  recording/output_file.cpp
  recording/recording.cpp
  recording/recording_writer.cpp
  recording/sensor_yaml.cpp
  recording/text_file.cpp
  recording/truth_reader.cpp
  recording/yaml_file.cpp
  simulator/ground.cpp
  simulator/multirotor.cpp
  simulator/renderer.cpp
  simulator/scene.cpp
  simulator/simulator.cpp
  tracking/keyframe_tracker.cpp
  tracking/observer_bank.cpp
  tracking/photometric_driver.cpp
  tracking/point_map.cpp
  tracking/tile_matcher.cpp
  tracking/tile_set.cpp
  tracking/working_camera.cpp)
target_link_libraries(nadir_pipeline
  PUBLIC nadir_observers nadir_kernels Threads::Threads
  PRIVATE fmt::fmt yaml-cpp::yaml-cpp PNG::PNG PkgConfig::TurboJpeg)
