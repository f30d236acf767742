# The optional path through OpenCV's CUDA modules. With their header alone it is compiled but not linked,
# which is how a machine without them keeps it building.

find_path(NADIR_OPENCV_INCLUDE opencv2/core.hpp PATH_SUFFIXES opencv4)
find_path(NADIR_CUDAIMGPROC_INCLUDE opencv2/cudaimgproc.hpp PATH_SUFFIXES opencv4)
find_library(NADIR_OPENCV_cudaimgproc opencv_cudaimgproc)

set(NADIR_WITH_CUDAIMGPROC OFF)
if(NOT NADIR_OPENCV_INCLUDE OR NOT NADIR_CUDAIMGPROC_INCLUDE)
  return()
endif()
add_library(nadir_cudaimgproc INTERFACE)
target_include_directories(nadir_cudaimgproc SYSTEM INTERFACE "${NADIR_OPENCV_INCLUDE}" "${NADIR_CUDAIMGPROC_INCLUDE}")
if(NADIR_WITH_CUDA AND NADIR_OPENCV_cudaimgproc)
  find_library(NADIR_OPENCV_core opencv_core REQUIRED)
  target_link_libraries(nadir_cudaimgproc INTERFACE "${NADIR_OPENCV_cudaimgproc}" "${NADIR_OPENCV_core}")
  set(NADIR_WITH_CUDAIMGPROC ON)
  message(STATUS "Nadir: colour frames are converted with cudaimgproc")
endif()
