add_library(nadir_studies STATIC flight.cpp)
target_link_libraries(nadir_studies PUBLIC nadir_pipeline CLI11::CLI11 fmt::fmt)

foreach(study scenes)
  add_executable(study_${study} ${study}_study.cpp)
  target_link_libraries(study_${study} PRIVATE nadir_studies)
endforeach()

# OpenCV is only the baseline. Its CMake package would need every module installed, so the four are found singly.
find_package(benchmark REQUIRED)
find_path(NADIR_OPENCV_INCLUDE opencv2/core.hpp PATH_SUFFIXES opencv4 REQUIRED)
add_executable(bench_speed speed.cpp)
target_include_directories(bench_speed SYSTEM PRIVATE "${NADIR_OPENCV_INCLUDE}")
target_link_libraries(bench_speed PRIVATE nadir_pipeline hwy::hwy benchmark::benchmark)
foreach(module core imgproc video calib3d)
  find_library(NADIR_OPENCV_${module} opencv_${module} REQUIRED)
  target_link_libraries(bench_speed PRIVATE "${NADIR_OPENCV_${module}}")
endforeach()
