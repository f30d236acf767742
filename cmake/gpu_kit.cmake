# The programs that try a GPU, and the folder that carries them to one: `cmake --install --component gpu-kit`.

find_package(GTest REQUIRED)

# Their objects stand apart, since the tests link them with the emulator too.
function(nadir_add_kit_program name source)
  add_library(${name}_objects OBJECT)
  nadir_sources(${name}_objects OPTIMISE -O1 ${source})
  target_link_libraries(${name}_objects PUBLIC ${ARGN} fmt::fmt)
  add_executable(${name})
  target_link_libraries(${name} PRIVATE ${name}_objects)
endfunction()

add_library(nadir_agreement STATIC bench/gpu/agreement.cpp)
target_link_libraries(nadir_agreement PUBLIC nadir_pipeline)
nadir_add_kit_program(test_device tests/device/device_test.cpp nadir_agreement GTest::gmock_main)
nadir_add_kit_program(compare_backends bench/gpu/compare_backends.cpp nadir_agreement)
nadir_add_kit_program(bench_kernels bench/gpu/bench_kernels.cpp nadir_host CLI11::CLI11 nlohmann_json::nlohmann_json)

if(NOT NADIR_GPU_KIT)
  return()
endif()
if(NOT NADIR_WITH_CUDA)
  message(FATAL_ERROR "The GPU kit needs nvcc 12 or later, and an architecture from 75 on that it knows")
endif()

set(programs nadir test_device compare_backends bench_kernels)
add_custom_target(nadir_gpu_kit DEPENDS ${programs})
# An RPATH, unlike a RUNPATH, also holds for what the libraries load.
set_target_properties(${programs} PROPERTIES INSTALL_RPATH $ORIGIN/../lib LINK_OPTIONS "LINKER:--disable-new-dtags,--gc-sections")
set(kit COMPONENT gpu-kit EXCLUDE_FROM_ALL)
install(TARGETS ${programs} RUNTIME_DEPENDENCY_SET libraries RUNTIME DESTINATION bin ${kit})
# The C and C++ runtimes and the driver are the other machine's.
install(RUNTIME_DEPENDENCY_SET libraries
  PRE_EXCLUDE_REGEXES "^ld-linux" "^lib(c|m|dl|rt|pthread|resolv|gcc_s|stdc[+][+]|cuda)[.]so"
  LIBRARY DESTINATION lib ${kit})
install(PROGRAMS bench/gpu/check DESTINATION . ${kit})
install(FILES bench/gpu/torch_baseline.py NOTICES.txt DESTINATION . ${kit})
