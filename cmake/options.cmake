# nadir_options: the language level, include root and warnings of every target.

set(CMAKE_CXX_EXTENSIONS OFF)
# The program and the shared library are linked from the same objects.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_CUDA_VISIBILITY_PRESET hidden)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

cmake_path(GET CMAKE_CURRENT_LIST_DIR PARENT_PATH NADIR_ROOT)
# CMake's own batches would mix the files' private names, so its switch is taken to mean ours.
set(NADIR_BATCHES ON)
if(DEFINED CMAKE_UNITY_BUILD AND NOT CMAKE_UNITY_BUILD)
  set(NADIR_BATCHES OFF)
endif()
set(CMAKE_UNITY_BUILD OFF)
include("${CMAKE_CURRENT_LIST_DIR}/batches.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/precompiled.cmake")

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  find_program(NADIR_CCACHE ccache)
  if(NADIR_CCACHE)
    # Without these two, it caches nothing that uses a precompiled header.
    set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros "${NADIR_CCACHE}")
    set(CMAKE_CUDA_COMPILER_LAUNCHER "${NADIR_CCACHE}")
  endif()

  # A compiler takes up to 2 GiB, and a Jetson has more cores than that leaves room for.
  cmake_host_system_information(RESULT mebibytes QUERY TOTAL_PHYSICAL_MEMORY)
  math(EXPR compilers "1 + ${mebibytes} / 2560")
  set_property(GLOBAL APPEND PROPERTY JOB_POOLS compilers=${compilers})
  set(CMAKE_JOB_POOL_COMPILE compilers)
  # With no folder's name in __FILE__, checkouts can share what ccache holds.
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-fmacro-prefix-map=${NADIR_ROOT}=.>")
endif()

add_library(nadir_options INTERFACE)
target_include_directories(nadir_options INTERFACE "${PROJECT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/include")
target_compile_features(nadir_options INTERFACE cxx_std_20)

# Structs here give their members defaults, so an initialiser that leaves some out is no mistake.
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wno-missing-field-initializers;-Wpedantic;-Wshadow;-Wfloat-conversion>"
                    "$<$<COMPILE_LANGUAGE:CUDA>:-Xcompiler=-Wall,-Wextra>")
if(NADIR_BATCHES)
  # Up to 1 GiB GCC then collects no garbage, which it would else do again and again over the same templates.
  add_compile_options("$<$<COMPILE_LANG_AND_ID:CXX,GNU>:--param=ggc-min-heapsize=1048576>")
endif()
# Nothing reads errno after a square root, and checking for it keeps one from being a single instruction.
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-fno-math-errno>")
# In a project that chooses no build type, Eigen would else be too slow to fly on.
add_compile_options("$<$<CONFIG:>:-O2;-DNDEBUG>")
# Only what runs for each pixel gains from -O3, and asks for it. GCC 11 pairs up doubles only on request.
# Every file must agree on -pthread with the precompiled header.
add_compile_options("$<$<AND:$<CONFIG:Release>,$<COMPILE_LANGUAGE:CXX>>:-O2>"
                    "$<$<COMPILE_LANGUAGE:CXX>:-ftree-slp-vectorize;-pthread>")
if(NADIR_SANITIZE)
  add_compile_options(-fsanitize=${NADIR_SANITIZE} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  # On Eigen these more than double the code. A null or wild pointer still stops AddressSanitizer.
  add_compile_options(-fno-sanitize=null,object-size,pointer-overflow,alignment,vptr)
  add_link_options(-fsanitize=${NADIR_SANITIZE})
endif()
if(NADIR_WERROR)
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-Werror>"
                      "$<$<COMPILE_LANGUAGE:CUDA>:--Werror=all-warnings>")
endif()
