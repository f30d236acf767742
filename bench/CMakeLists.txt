# The tests run quick versions of the studies' trials.
add_library(nadir_trials STATIC)
nadir_sources(nadir_trials
  loop/closed_loop.cpp
  loop/controller.cpp
  loop/payload.cpp
  loop/quadcopter.cpp
  loop/score.cpp
  trials/board.cpp
  trials/circle.cpp
  trials/corruption.cpp
  trials/flight.cpp
  trials/random_flight.cpp
  trials/waved_rig.cpp)
target_link_libraries(nadir_trials PUBLIC nadir_pipeline)
nadir_use_precompiled(nadir_trials)

# Preloaded into the service, by `fly` and by the tests.
add_library(stepped_clock MODULE "${PROJECT_SOURCE_DIR}/tests/live/stepped_clock.cpp")
set_target_properties(stepped_clock PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
target_link_libraries(stepped_clock PRIVATE nadir_options ${CMAKE_DL_LIBS})

add_executable(fly)
nadir_sources(fly OPTIMISE -Og
  sitl/ardupilot.cpp
  sitl/child.cpp
  sitl/companion.cpp
  sitl/flight.cpp
  sitl/main.cpp
  sitl/mission.cpp
  sitl/px4.cpp
  sitl/reckoning.cpp
  sitl/socket.cpp
  sitl/station.cpp
  sitl/stepped_clock.cpp)
target_link_libraries(fly PRIVATE nadir_trials nadir_host CLI11::CLI11 fmt::fmt yaml-cpp::yaml-cpp)
target_compile_definitions(fly PRIVATE NADIR_PROGRAM="$<TARGET_FILE:nadir>" NADIR_STEPPED_CLOCK="$<TARGET_FILE:stepped_clock>")
add_dependencies(fly nadir stepped_clock)
nadir_use_precompiled(fly)
if(NOT NADIR_BENCHMARKS)
  return()
endif()

add_executable(study)
nadir_sources(study OPTIMISE -O1
  studies/calibration.cpp
  studies/flights.cpp
  studies/hops.cpp
  studies/main.cpp
  studies/monitor.cpp
  studies/observers.cpp
  studies/report.cpp
  studies/robustness.cpp)
target_link_libraries(study PRIVATE nadir_trials CLI11::CLI11 fmt::fmt)
nadir_use_precompiled(study)

# OpenCV is only the baseline. Its CMake package would need every module installed, so the four are found singly.
find_package(benchmark REQUIRED)
find_path(NADIR_OPENCV_INCLUDE opencv2/core.hpp PATH_SUFFIXES opencv4 REQUIRED)
add_executable(bench_speed)
# The baselines get the best that the compiler can do.
nadir_sources(bench_speed OPTIMISE -O3 speed/dense_frame.cpp speed/front_end.cpp speed/gain_products.cpp speed/main.cpp
  speed/whole_run.cpp)
target_include_directories(bench_speed SYSTEM PRIVATE "${NADIR_OPENCV_INCLUDE}")
target_link_libraries(bench_speed PRIVATE nadir_host fmt::fmt hwy::hwy benchmark::benchmark)
foreach(module core imgproc video calib3d)
  find_library(NADIR_OPENCV_${module} opencv_${module} REQUIRED)
  target_link_libraries(bench_speed PRIVATE "${NADIR_OPENCV_${module}}")
endforeach()
