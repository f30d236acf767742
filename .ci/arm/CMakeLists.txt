# The kernels and the observers with their tests, alone, for a cross build. .ci/arm/run drives it.

cmake_minimum_required(VERSION 3.22)
project(nadir_arm LANGUAGES CXX)
cmake_path(SET root NORMALIZE "${CMAKE_CURRENT_SOURCE_DIR}/../..")

set(NADIR_WERROR ON)
include("${root}/cmake/options.cmake")
target_include_directories(nadir_options INTERFACE "${root}" "${root}/include")
# Notes about an ABI change in GCC 10.
add_compile_options(-Wno-psabi)
find_package(Threads REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(hwy 1.0 REQUIRED)
find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
foreach(folder parallel kernels observers)
  add_subdirectory("${root}/${folder}" ${folder})
endforeach()

file(GLOB sources CONFIGURE_DEPENDS "${root}/tests/kernels/*.cpp" "${root}/tests/observers/*.cpp")
set(helpers tests/support/maths bench/trials/board bench/trials/circle pipeline/offline/simulator/multirotor
  pipeline/offline/simulator/scene pipeline/offline/simulator/speed_changes)
list(TRANSFORM helpers REPLACE "(.+)" "${root}/\\1.cpp")
add_executable(test_arm)
nadir_sources(test_arm OPTIMISE -O1 ${sources} ${helpers})
target_compile_definitions(test_arm PRIVATE FMT_HEADER_ONLY)
target_link_libraries(test_arm PRIVATE nadir_kernels nadir_observers hwy::hwy GTest::gtest_main rapidcheck)

add_executable(neon_stages "${root}/bench/neon/stages.cpp")
target_link_libraries(neon_stages PRIVATE nadir_kernels)
