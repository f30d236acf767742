# What the program insists on finding, the Python module builds if it must: pip's users have only a compiler.

include(ExternalProject)

find_package(Eigen3 3.4 QUIET NO_MODULE)
if(NOT TARGET Eigen3::Eigen)
  nadir_unpack(eigen3 3.4.0 https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.bz2
    b4c198460eba6f28d34894e3a5710998818515104d6e74e5cc331ce31e46e626)
  add_library(Eigen3::Eigen INTERFACE IMPORTED)
  target_include_directories(Eigen3::Eigen INTERFACE "${source}")
endif()

# The image libraries cannot be a subdirectory of another project, so each is built and installed by itself.
set(nadir_codecs "${PROJECT_BINARY_DIR}/codecs")
function(nadir_build_codec package version url sha256)
  cmake_parse_arguments(PARSE_ARGV 4 arg "" "TARGET;ARCHIVE" "AFTER;SET")
  nadir_unpack(${package} ${version} ${url} ${sha256})
  list(TRANSFORM arg_SET PREPEND -D)
  ExternalProject_Add(nadir_${package} SOURCE_DIR "${source}" BINARY_DIR "${binary}" DEPENDS ${arg_AFTER}
    CMAKE_ARGS "-DCMAKE_INSTALL_PREFIX=${nadir_codecs}" -DCMAKE_INSTALL_LIBDIR:PATH=lib -DCMAKE_BUILD_TYPE=Release
      "-DCMAKE_MAKE_PROGRAM=${CMAKE_MAKE_PROGRAM}" -DCMAKE_POSITION_INDEPENDENT_CODE=ON
      -DCMAKE_POLICY_VERSION_MINIMUM=3.5 ${arg_SET}
    BUILD_BYPRODUCTS "${nadir_codecs}/lib/${arg_ARCHIVE}")
  file(MAKE_DIRECTORY "${nadir_codecs}/include")
  add_library(${arg_TARGET} STATIC IMPORTED)
  set_target_properties(${arg_TARGET} PROPERTIES IMPORTED_LOCATION "${nadir_codecs}/lib/${arg_ARCHIVE}"
    INTERFACE_INCLUDE_DIRECTORIES "${nadir_codecs}/include")
  add_dependencies(${arg_TARGET} nadir_${package})
endfunction()

find_package(PNG 1.6 QUIET)
if(NOT PNG_FOUND)
  nadir_build_codec(zlib 1.2.13 https://github.com/madler/zlib/releases/download/v1.2.13/zlib-1.2.13.tar.gz
    b3a24de97a8fdbc835b9833169501030b8977031bcb54b3b3ac13740f846ab30
    TARGET nadir_built_zlib ARCHIVE libz.a)
  nadir_build_codec(png 1.6.39 https://github.com/glennrp/libpng/archive/refs/tags/v1.6.39.tar.gz
    a00e9d2f2f664186e4202db9299397f851aea71b36a35e74910b8820e380d441
    TARGET PNG::PNG ARCHIVE libpng16.a AFTER nadir_zlib
    SET PNG_SHARED=OFF PNG_TESTS=OFF "ZLIB_INCLUDE_DIR=${nadir_codecs}/include" "ZLIB_LIBRARY=${nadir_codecs}/lib/libz.a")
  target_link_libraries(PNG::PNG INTERFACE nadir_built_zlib)
endif()

find_package(PkgConfig QUIET)
if(PkgConfig_FOUND)
  pkg_check_modules(TurboJpeg QUIET IMPORTED_TARGET libturbojpeg>=2.0)
endif()
if(NOT TARGET PkgConfig::TurboJpeg)
  nadir_build_codec(turbojpeg 2.1.5 https://github.com/libjpeg-turbo/libjpeg-turbo/archive/refs/tags/2.1.5.tar.gz
    254f3642b04e309fee775123133c6464181addc150499561020312ec61c1bf7c
    TARGET PkgConfig::TurboJpeg ARCHIVE libturbojpeg.a SET ENABLE_SHARED=OFF)
endif()
