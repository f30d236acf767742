# nadir_find_or_build(PACKAGE VERSION URL SHA256 TARGET name [ALWAYS bool] [SET variable=value...])
#
# Takes the system's package if it is VERSION or later. Else it downloads that very release and links it
# statically. Offline, FETCHCONTENT_SOURCE_DIR_<PACKAGE> names a folder with its source.

include(FetchContent)
if(POLICY CMP0135)
  cmake_policy(SET CMP0135 NEW)
endif()

# Sets `source` and `binary` to the release's two folders.
function(nadir_unpack package version url sha256)
  message(STATUS "Nadir: building ${package} ${version}, in place of the system's")
  # The folder has no CMakeLists.txt, so this only unpacks, and the package's install rules can be left out.
  FetchContent_Declare(${package} URL ${url} URL_HASH SHA256=${sha256} SOURCE_SUBDIR none)
  FetchContent_MakeAvailable(${package})
  FetchContent_GetProperties(${package} SOURCE_DIR source BINARY_DIR binary)
  set(source "${source}" PARENT_SCOPE)
  set(binary "${binary}" PARENT_SCOPE)
endfunction()

function(nadir_find_or_build package version url sha256)
  cmake_parse_arguments(PARSE_ARGV 4 arg "" "TARGET;ALWAYS" "SET")
  set(target ${package}::${arg_TARGET})
  if(NOT TARGET ${target} AND NOT arg_ALWAYS)
    find_package(${package} ${version} CONFIG QUIET)
  endif()

  if(NOT TARGET ${target} AND NOT TARGET ${arg_TARGET})
    nadir_unpack(${package} ${version} ${url} ${sha256})
    set(CMAKE_POLICY_DEFAULT_CMP0077 NEW)
    set(CMAKE_POLICY_DEFAULT_CMP0126 NEW)
    set(CMAKE_POLICY_VERSION_MINIMUM 3.5)
    foreach(assignment BUILD_SHARED_LIBS=OFF BUILD_TESTING=OFF ${arg_SET})
      string(REPLACE "=" ";" assignment ${assignment})
      set(${assignment})
    endforeach()
    add_subdirectory("${source}" "${binary}" EXCLUDE_FROM_ALL)
    # Its warnings are not ours.
    get_target_property(includes ${arg_TARGET} INTERFACE_INCLUDE_DIRECTORIES)
    set_target_properties(${arg_TARGET} PROPERTIES INTERFACE_SYSTEM_INCLUDE_DIRECTORIES "${includes}")
    get_target_property(type ${arg_TARGET} TYPE)
    if(type STREQUAL STATIC_LIBRARY)
      target_compile_options(${arg_TARGET} PRIVATE -w)
    endif()
    set(NADIR_BUILDS_${package} ON PARENT_SCOPE)
  endif()

  if(NOT TARGET ${target})
    add_library(${target} ALIAS ${arg_TARGET})
  endif()
endfunction()
