# nadir_use_precompiled(target...): parses Eigen and the standard library once for all of them.

function(nadir_use_precompiled)
  if(NOT CMAKE_CXX_COMPILER_ID STREQUAL GNU OR NOT NADIR_BATCHES)
    return()
  endif()
  if(NOT TARGET nadir_precompiled)
    file(CONFIGURE OUTPUT precompiled.cpp CONTENT "")
    add_library(nadir_precompiled OBJECT "${CMAKE_CURRENT_BINARY_DIR}/precompiled.cpp")
    target_link_libraries(nadir_precompiled PRIVATE nadir_options Eigen3::Eigen)
    target_precompile_headers(nadir_precompiled PRIVATE
      <Eigen/Geometry> <Eigen/LU> <algorithm> <chrono> <condition_variable> <deque> <filesystem>
      <fstream> <functional> <map> <memory> <optional> <ranges> <span> <thread>)
  endif()
  foreach(target IN LISTS ARGN)
    target_precompile_headers(${target} REUSE_FROM nadir_precompiled)
    # As the header was; a program's own default is -fPIE.
    target_compile_options(${target} PRIVATE -fPIC)
  endforeach()
endfunction()
