find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

# One program for each library of the product. The tests' own code compiles in half the time at -O1.
function(nadir_add_tests folder)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(test_${folder})
  nadir_sources(test_${folder} OPTIMISE -O1 ${arg_SOURCES})
  target_link_libraries(test_${folder} PRIVATE ${arg_LIBRARIES} GTest::gmock_main rapidcheck fmt::fmt)
  gtest_discover_tests(test_${folder} TEST_PREFIX ${folder}. NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60
    PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1 max_success=50")
endfunction()

add_library(nadir_test_support STATIC)
nadir_sources(nadir_test_support OPTIMISE -O1 support/files.cpp support/flight.cpp support/maths.cpp support/rig.cpp)
target_link_libraries(nadir_test_support PUBLIC nadir_pipeline GTest::gtest rapidcheck)

nadir_add_tests(kernels
  SOURCES kernels/cpu_test.cpp kernels/reference_test.cpp kernels/workers_test.cpp
  LIBRARIES nadir_kernels hwy::hwy)

add_test(NAME device COMMAND test_device)
set_tests_properties(device PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED")

if(NADIR_WITH_CUDA)
  # The back end once more, with Orin's PTX in plain text. Its object takes the place of the library's.
  add_library(nadir_orin_ptx OBJECT "${PROJECT_SOURCE_DIR}/kernels/cuda/cuda_backend.cu")
  set_target_properties(nadir_orin_ptx PROPERTIES CUDA_ARCHITECTURES 87-virtual)
  target_compile_options(nadir_orin_ptx PRIVATE --no-compress)
  target_link_libraries(nadir_orin_ptx PRIVATE nadir_options)
  add_library(nadir_emulator OBJECT)
  nadir_sources(nadir_emulator gpu/arithmetic.cpp gpu/grid.cpp gpu/memory.cpp gpu/mnemonics.cpp gpu/parser.cpp gpu/runtime.cpp)
  target_include_directories(nadir_emulator SYSTEM PRIVATE ${CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES})
  target_link_libraries(nadir_emulator PRIVATE nadir_options)
  set(emulator nadir_orin_ptx nadir_emulator)
  nadir_add_tests(gpu SOURCES gpu/emulated_test.cpp LIBRARIES ${emulator} nadir_test_support nadir_host)

  # The kit's programs on the emulator, so that a GPU's time goes to none of their own faults.
  foreach(program test_device compare_backends bench_kernels)
    add_executable(${program}_emulated)
    target_link_libraries(${program}_emulated PRIVATE ${emulator} ${program}_objects)
  endforeach()
  gtest_discover_tests(test_device_emulated TEST_PREFIX emulated. TEST_FILTER -*CamerasSizes DISCOVERY_TIMEOUT 60)
  add_test(NAME emulated.bench_kernels COMMAND bench_kernels_emulated --width 160 --height 120 --rounds 1)
endif()

nadir_add_tests(observers
  SOURCES observers/depth_test.cpp observers/fault_detector_test.cpp observers/fit_test.cpp observers/inertial_test.cpp
          observers/integrity_test.cpp observers/jacobian_test.cpp observers/linear_algebra_test.cpp
          observers/offset_amendment_test.cpp observers/photometric_test.cpp observers/studies_test.cpp
  LIBRARIES nadir_test_support nadir_trials)

nadir_add_tests(pipeline
  SOURCES pipeline/accuracy_test.cpp pipeline/aid_files_test.cpp pipeline/aids_test.cpp pipeline/calibration_test.cpp
          pipeline/calibrator_test.cpp pipeline/closed_loop_test.cpp pipeline/csv_test.cpp
          pipeline/foreign_calibration_test.cpp pipeline/imu_table_test.cpp pipeline/symptom_test.cpp
          pipeline/fuzz_test.cpp fuzz/parsers.cpp pipeline/hardship_test.cpp pipeline/image_file_test.cpp
          pipeline/lens_test.cpp pipeline/library_test.cpp pipeline/recording_test.cpp pipeline/rig_test.cpp
          pipeline/integrity_test.cpp pipeline/rest_test.cpp pipeline/resume_test.cpp
          pipeline/status_test.cpp pipeline/terrain_test.cpp pipeline/watching_test.cpp
  LIBRARIES nadir_test_support nadir_trials PNG::PNG PkgConfig::TurboJpeg)
target_compile_definitions(test_pipeline PRIVATE NADIR_FUZZ_INPUTS="${CMAKE_CURRENT_SOURCE_DIR}/fuzz/inputs")

if(NADIR_SANITIZE MATCHES fuzzer)
  add_executable(fuzz_parsers fuzz/main.cpp fuzz/parsers.cpp)
  target_link_libraries(fuzz_parsers PRIVATE nadir_pipeline)
  target_link_options(fuzz_parsers PRIVATE -fsanitize=fuzzer)
endif()

# It replaces the allocator, as the sanitizers do.
if(NOT NADIR_SANITIZE)
  nadir_add_tests(memory SOURCES pipeline/memory_test.cpp LIBRARIES nadir_test_support)
endif()

nadir_add_tests(live
  SOURCES pipeline/camera_test.cpp pipeline/clock_test.cpp pipeline/iio_test.cpp pipeline/live_test.cpp
  LIBRARIES nadir_test_support nadir_live PkgConfig::GStreamer)

# These two sources take the place of the library's, and are built against stand-ins.
nadir_add_tests(jetson SOURCES jetson/jetson_test.cpp LIBRARIES nadir_live PkgConfig::GStreamer)
target_sources(test_jetson PRIVATE ../pipeline/io/media/nvmm.cpp ../pipeline/io/media/device_converter.cpp)
target_include_directories(test_jetson SYSTEM BEFORE PRIVATE jetson/include)
target_compile_definitions(test_jetson PRIVATE NADIR_NVMM_EGL)

if(NADIR_WITH_CUDAIMGPROC)
  nadir_add_tests(gpu_mat SOURCES pipeline/gpu_mat_test.cpp LIBRARIES nadir_test_support nadir_device_converter)
elseif(TARGET nadir_gpu_mat)
  add_library(test_gpu_mat OBJECT pipeline/gpu_mat_test.cpp)
  target_link_libraries(test_gpu_mat PRIVATE nadir_test_support nadir_device_converter)
endif()

nadir_add_tests(host
  SOURCES host/access_test.cpp host/hardware_test.cpp host/local_frame_test.cpp host/mavlink_test.cpp host/program_test.cpp
  LIBRARIES nadir_test_support nadir_host)
nadir_use_precompiled(nadir_test_support test_observers test_pipeline test_live test_host)
target_compile_definitions(test_host PRIVATE NADIR_PROGRAM="$<TARGET_FILE:nadir>")
nadir_python_packages(nadir_test_python "${CMAKE_CURRENT_SOURCE_DIR}/requirements.txt")
add_dependencies(nadir_test_python nadir_python)
add_dependencies(test_host nadir)
add_custom_target(nadir_test_tools ALL DEPENDS nadir_test_python)

# Whole flights, for which NADIR_ARDUPILOT or NADIR_PX4 in the environment names a simulator.
foreach(firmware ardupilot px4)
  string(TOUPPER NADIR_${firmware} variable)
  foreach(flight odometry flow gps-lost restart blind)
    set(options --mission "${PROJECT_SOURCE_DIR}/bench/sitl/missions/${flight}.yaml")
    if(flight MATCHES "odometry|flow")
      set(options --output ${flight})
    endif()
    add_test(NAME simulator.${firmware}.${flight} COMMAND sh -c
      "test -n \"$${variable}\" || exit 77; \"$0\" ${firmware} \"$${variable}\" \"$(mktemp -d)\" \"$@\""
      "$<TARGET_FILE:fly>" ${options})
    set_tests_properties(simulator.${firmware}.${flight} PROPERTIES SKIP_RETURN_CODE 77 RUN_SERIAL ON)
  endforeach()
endforeach()

# Users' files in and out, against rosbags, evo and Chromium.
add_test(NAME files COMMAND "${NADIR_PYTHON}" -B -m pytest "${CMAKE_CURRENT_SOURCE_DIR}/files")
set_tests_properties(files PROPERTIES ENVIRONMENT "NADIR_PROGRAM=$<TARGET_FILE:nadir>")

# The service against pymavlink and Chromium, on a clock that the tests step. It mostly waits, so it starts first.
if(NOT NADIR_SANITIZE)
  add_test(NAME service COMMAND "${NADIR_PYTHON}" -B -m pytest "${CMAKE_CURRENT_SOURCE_DIR}/live")
  set_tests_properties(service PROPERTIES COST 1000
    ENVIRONMENT "NADIR_PROGRAM=$<TARGET_FILE:nadir>;NADIR_STEPPED_CLOCK=$<TARGET_FILE:stepped_clock>")
endif()
