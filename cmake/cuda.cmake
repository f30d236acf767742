# Enables CUDA when there is an nvcc of version 12 or later, for the architectures that it knows.

if(NADIR_CUDA)
  # JetPack installs nvcc without putting it on the PATH.
  find_program(NADIR_NVCC nvcc HINTS ENV CUDA_PATH PATHS /usr/local/cuda PATH_SUFFIXES bin)
endif()
if(NADIR_CUDA AND NADIR_NVCC)
  execute_process(COMMAND "${NADIR_NVCC}" --version OUTPUT_VARIABLE nvcc_banner)
  string(REGEX MATCH "release ([0-9.]+)" _ "${nvcc_banner}")
  set(nvcc_version "${CMAKE_MATCH_1}")
endif()
if(NOT nvcc_version VERSION_GREATER_EQUAL 12)
  message(STATUS "Nadir: CPU only (CUDA is off, or there is no nvcc 12 or later)")
  set(NADIR_WITH_CUDA OFF)
  return()
endif()

# Ours stays out of the cache, so that it follows the options and the machine.
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  include("${CMAKE_CURRENT_LIST_DIR}/cuda_architectures.cmake")
  nadir_choose_cuda_architectures(CMAKE_CUDA_ARCHITECTURES)
  if(NOT CMAKE_CUDA_ARCHITECTURES)
    message(STATUS "Nadir: CPU only, as this machine has no GPU; -DNADIR_ALL_GPUS=ON builds for other machines")
    set(NADIR_WITH_CUDA OFF)
    return()
  endif()
endif()
if(NOT CMAKE_CUDA_COMPILER)
  set(CMAKE_CUDA_COMPILER "${NADIR_NVCC}")
endif()
enable_language(CUDA)
set(NADIR_WITH_CUDA ON)
message(STATUS "Nadir: CUDA ${nvcc_version} for ${CMAKE_CUDA_ARCHITECTURES}")

# CMake before 3.25 does not know nvcc's flag for C++20.
if(CMAKE_VERSION VERSION_LESS 3.25.2)
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
endif()
set(CMAKE_CUDA_STANDARD 20)
# Device code uses std::array and std::clamp.
add_compile_options("$<$<COMPILE_LANGUAGE:CUDA>:--expt-relaxed-constexpr>")
