# nadir_sources(TARGET [HIGHWAY] [OPTIMISE flags] source...)
#
# Adds sources that use the same templates, and compiles them as one file: alone, each would spend most of its
# time on what its neighbours need too. A source whose private names another one also uses goes into a
# further batch, so every file may name things as if it were compiled alone.
# OPTIMISE replaces a release build's -O2. HIGHWAY is for kernels, whose batch Highway includes once more for each
# instruction set.

# Sets `private` to what the file declares in its unnamed namespaces or as static, `imported` to the names of
# the using-declarations there, and `used` to all that it uses without qualification. It relies on clang-format,
# and errs towards too many.
function(nadir_read_names file)
  set(name "[A-Za-z_][A-Za-z0-9_]*")
  file(READ "${file}" text)
  string(REGEX REPLACE "\\[\\[[^]]*]] " "" text "${text}")
  string(REGEX REPLACE "[][;]" "(" text "${text}")
  string(REPLACE "\n}  // namespace\n" "\n@\n" text "${text}")
  string(REGEX REPLACE "\"[^\"\n]*\"|//[^\n]*|\n#include[^\n]*" "" text "${text}")

  string(REGEX MATCHALL "\nnamespace {\n[^@]*|\nstatic [^\n]*" unnamed "${text}")
  string(REGEX MATCHALL "\nusing [^= \n]*::${name}" usings "${unnamed}")
  list(TRANSFORM usings REPLACE "^.*::" "")
  set(imported "${usings}" PARENT_SCOPE)
  # Macros in capitals, such as TEST, declare nothing of their own name.
  string(REGEX REPLACE "\n(template |namespace |using [^=\n]*\\(|[A-Z_]+\\()[^\n]*" "" unnamed "${unnamed}")
  string(REGEX REPLACE "\n(class|struct|enum class|enum) (${name})" "\n\\2(" unnamed "${unnamed}")
  string(REGEX MATCHALL "\n[A-Za-z][^\n(={]*" heads "${unnamed}")
  list(TRANSFORM heads REPLACE "^.*[^A-Za-z0-9_](${name}) *$" "\\1")
  set(private "${heads}" PARENT_SCOPE)

  string(REGEX REPLACE "(\\.|->|::)${name}" " " text "${text}")
  string(REGEX MATCHALL "${name}" words "${text}")
  list(REMOVE_DUPLICATES words)
  set(used ${words} PARENT_SCOPE)
endfunction()

# Sets `clashes` to the names that keep the file just read out of a batch. A file sees only those before it.
function(nadir_find_clashes batch)
  set(found "")
  foreach(name IN LISTS used imported)
    if(name IN_LIST private_${batch} OR (name IN_LIST private AND name IN_LIST imported_${batch}))
      list(APPEND found ${name})
    endif()
  endforeach()
  set(clashes "${found}" PARENT_SCOPE)
endfunction()

# Sets `batches` to the files to compile in place of the sources.
function(nadir_write_batches stem is_highway)
  set(last -1)
  foreach(source IN LISTS ARGN)
    cmake_path(ABSOLUTE_PATH source)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${source}")
    nadir_read_names("${source}")
    set(batch 0)
    nadir_find_clashes(0)
    while(NOT clashes STREQUAL "")
      message(VERBOSE "Nadir: ${source} leaves batch ${batch}, where these are private: ${clashes}")
      math(EXPR batch "${batch} + 1")
      nadir_find_clashes(${batch})
    endwhile()
    if(batch GREATER last)
      set(last ${batch})
    endif()
    list(APPEND private_${batch} ${private})
    list(APPEND imported_${batch} ${imported})
    file(RELATIVE_PATH path "${NADIR_ROOT}" "${source}")
    string(APPEND lines_${batch} "#include \"${path}\"\n")
  endforeach()

  set(files)
  foreach(batch RANGE ${last})
    list(APPEND files "${CMAKE_CURRENT_BINARY_DIR}/batches/${stem}.${batch}.cpp")
    if(is_highway)
      string(PREPEND lines_${batch} "#define HWY_TARGET_INCLUDE \"batches/${stem}.${batch}.cpp\"\n")
    endif()
    file(CONFIGURE OUTPUT "batches/${stem}.${batch}.cpp" CONTENT "${lines_${batch}}")
  endforeach()
  set(batches ${files} PARENT_SCOPE)
endfunction()

function(nadir_sources target)
  cmake_parse_arguments(PARSE_ARGV 1 arg HIGHWAY OPTIMISE "")
  set(batches ${arg_UNPARSED_ARGUMENTS})
  list(LENGTH batches count)
  if(NADIR_BATCHES AND count GREATER 1)
    list(GET batches 0 first)
    cmake_path(GET first STEM stem)
    nadir_write_batches(${target}.${stem} ${arg_HIGHWAY} ${batches})
  endif()
  target_sources(${target} PRIVATE ${batches})
  if(arg_HIGHWAY)
    set_source_files_properties(${batches} PROPERTIES INCLUDE_DIRECTORIES "${CMAKE_CURRENT_BINARY_DIR}")
  endif()
  if(arg_OPTIMISE)
    set_source_files_properties(${batches} PROPERTIES COMPILE_OPTIONS "$<$<CONFIG:Release>:${arg_OPTIMISE}>")
  endif()
endfunction()
