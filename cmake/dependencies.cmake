# The libraries of the product itself. scripts/install-packages installs them. The pinned versions are Debian
# 12's, which the tests run against.

include("${CMAKE_CURRENT_LIST_DIR}/pinned.cmake")

find_package(Threads REQUIRED)
if(NADIR_MODULE AND NOT NADIR_PROGRAM)
  include("${CMAKE_CURRENT_LIST_DIR}/module_dependencies.cmake")
else()
  # It is in the public headers, so it has to be the one that other programs use.
  find_package(Eigen3 3.4 REQUIRED NO_MODULE)
endif()
nadir_find_or_build(hwy 1.0.3 https://github.com/google/highway/archive/refs/tags/1.0.3.tar.gz
  566fc77315878473d9a6bd815f7de78c73734acdcb745c3dde8579560ac5440e
  TARGET hwy SET HWY_ENABLE_CONTRIB=OFF HWY_ENABLE_EXAMPLES=OFF HWY_ENABLE_INSTALL=OFF HWY_ENABLE_TESTS=OFF)
nadir_find_or_build(fmt 9.1.0 https://github.com/fmtlib/fmt/archive/refs/tags/9.1.0.tar.gz
  5dea48d1fcddc3ec571ce2058e13910a0d4a6bab4cc09a809d8b1dd1c88ae6f2
  TARGET fmt)
nadir_find_or_build(yaml-cpp 0.7.0 https://github.com/jbeder/yaml-cpp/archive/refs/tags/yaml-cpp-0.7.0.tar.gz
  43e6a9fcb146ad871515f0d0873947e5d497a1c9c60c58cb102a97b47208b7c3
  TARGET yaml-cpp SET YAML_CPP_BUILD_TESTS=OFF YAML_CPP_BUILD_TOOLS=OFF)

if(NOT NADIR_PROGRAM)
  return()
endif()

# The system's spdlog would bring the system's fmt.
nadir_find_or_build(spdlog 1.10.0 https://github.com/gabime/spdlog/archive/refs/tags/v1.10.0.tar.gz
  697f91700237dbae2326b90469be32b876b2b44888302afbc7aceb68bcfe8224
  TARGET spdlog ALWAYS "${NADIR_BUILDS_fmt}" SET SPDLOG_FMT_EXTERNAL=ON)
nadir_find_or_build(nlohmann_json 3.11.2 https://github.com/nlohmann/json/archive/refs/tags/v3.11.2.tar.gz
  d69f9deb6a75e2580465c6c4c5111b89c4dc2fa94e3a85fcd2ffcd9a143d9273
  TARGET nlohmann_json)
find_package(CLI11 2.1 REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(PNG 1.6 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(TurboJpeg REQUIRED IMPORTED_TARGET libturbojpeg>=2.0)
pkg_check_modules(GStreamer REQUIRED IMPORTED_TARGET gstreamer-app-1.0>=1.20 gstreamer-video-1.0>=1.20)

find_path(NADIR_DYGRAPHS dygraph.min.js PATHS /usr/share/javascript/dygraphs NO_CMAKE_FIND_ROOT_PATH)
if(NOT NADIR_DYGRAPHS)
  # Debian's build of it, from wherever Debian 12 is by now.
  set(package debian/pool/main/d/dygraphs/libjs-dygraphs_2.2.1-1_all.deb)
  FetchContent_Declare(dygraphs URL https://deb.debian.org/${package} https://archive.debian.org/${package}
    URL_HASH SHA256=64ba6b442cac22374f01412bc6b0b6116dcf32bc251ed6c1dc7c5134c9ec2a00
    DOWNLOAD_NAME dygraphs.deb DOWNLOAD_NO_EXTRACT ON)
  FetchContent_MakeAvailable(dygraphs)
  foreach(archive dygraphs.deb data.tar.xz)
    file(ARCHIVE_EXTRACT INPUT "${dygraphs_SOURCE_DIR}/${archive}" DESTINATION "${dygraphs_SOURCE_DIR}")
  endforeach()
  set(NADIR_DYGRAPHS "${dygraphs_SOURCE_DIR}/usr/share/javascript/dygraphs" CACHE PATH "A folder with dygraph.min.js" FORCE)
endif()
