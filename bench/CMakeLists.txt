# The tests run quick versions of the studies' trials.
add_library(nadir_trials STATIC)
nadir_sources(nadir_trials
  trials/board.cpp
  trials/circle.cpp
  trials/corruption.cpp
  trials/flight.cpp
  trials/random_flight.cpp)
target_link_libraries(nadir_trials PUBLIC nadir_pipeline)
nadir_use_precompiled(nadir_trials)
if(NOT NADIR_BENCHMARKS)
  return()
endif()

add_executable(study)
nadir_sources(study OPTIMISE -O1
  studies/flights.cpp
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
nadir_sources(bench_speed OPTIMISE -O3 speed/gain_products.cpp speed/main.cpp speed/whole_frame.cpp)
target_include_directories(bench_speed SYSTEM PRIVATE "${NADIR_OPENCV_INCLUDE}")
target_link_libraries(bench_speed PRIVATE nadir_pipeline hwy::hwy benchmark::benchmark)
foreach(module core imgproc video calib3d)
  find_library(NADIR_OPENCV_${module} opencv_${module} REQUIRED)
  target_link_libraries(bench_speed PRIVATE "${NADIR_OPENCV_${module}}")
endforeach()
