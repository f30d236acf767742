# nadir_nvmm: Jetson's buffers without a copy, where JetPack's multimedia headers are installed.

find_path(NADIR_NVMM_INCLUDE nvbufsurface.h PATHS /usr/src/jetson_multimedia_api/include)
find_library(NADIR_NVMM_LIBRARY nvbufsurface PATH_SUFFIXES nvidia tegra)
if(NOT NADIR_NVMM_INCLUDE OR NOT NADIR_NVMM_LIBRARY)
  return()
endif()
add_library(nadir_nvmm INTERFACE)
target_include_directories(nadir_nvmm SYSTEM INTERFACE "${NADIR_NVMM_INCLUDE}")
target_link_libraries(nadir_nvmm INTERFACE "${NADIR_NVMM_LIBRARY}")
message(STATUS "Nadir: NVMM buffers are taken without a copy")

find_path(NADIR_EGL_INCLUDE EGL/egl.h)
if(NADIR_WITH_CUDA AND NADIR_EGL_INCLUDE)
  target_compile_definitions(nadir_nvmm INTERFACE NADIR_NVMM_EGL)
  target_include_directories(nadir_nvmm SYSTEM INTERFACE ${CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES} "${NADIR_EGL_INCLUDE}")
endif()
