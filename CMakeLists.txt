cmake_minimum_required(VERSION 3.22)
project(nadir VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Metric velocity and ground distance from one camera and one IMU")

option(NADIR_CUDA "Build the CUDA back end when nvcc is found" ON)
option(NADIR_TESTS "Build the tests" OFF)
option(NADIR_BENCHMARKS "Build the benchmarks and studies, which need OpenCV" OFF)
option(NADIR_WERROR "Treat warnings as errors" OFF)

include(cmake/options.cmake)
include(cmake/cuda.cmake)
include(cmake/dependencies.cmake)

add_subdirectory(kernels)
add_subdirectory(observers)
add_subdirectory(pipeline)
add_subdirectory(host)
if(NADIR_TESTS OR NADIR_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(NADIR_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
