# nadir_sources(TARGET [OPTIMISE flags] source...)
#
# Adds sources that use the same templates, and compiles them as one file: alone, each would spend most of its
# time on what its neighbours need too. A source whose private names another one also uses goes into a
# further batch, so every file may name things as if it were compiled alone.
# OPTIMISE replaces a release build's -O2.

# In the caller's scope: `private`, what the file declares in its unnamed namespaces or as static, and `used`,
# the names that it uses without qualification. It relies on clang-format, and errs towards too many.
function(nadir_read_names file)
  set(name "[A-Za-z_][A-Za-z0-9_]*")
  file(READ "${file}" text)
  string(REGEX REPLACE "[][;]" "(" text "${text}")
  string(REPLACE "\n}  // namespace\n" "\n@\n" text "${text}")
  string(REGEX REPLACE "\"[^\"\n]*\"|//[^\n]*|\n#include[^\n]*" "" text "${text}")

  string(REGEX MATCHALL "\nnamespace {\n[^@]*|\nstatic [^\n]*" unnamed "${text}")
  string(REGEX REPLACE "\n(template|namespace|using namespace) [^\n]*" "" unnamed "${unnamed}")
  string(REGEX REPLACE "\n(class|struct|enum class|enum) (${name})" "\n\\2(" unnamed "${unnamed}")
  string(REGEX MATCHALL "\n[(A-Za-z]+[^\n(={]*" heads "${unnamed}")
  list(TRANSFORM heads REPLACE "^.*[^A-Za-z0-9_](${name}) *$" "\\1")
  set(private ${heads} PARENT_SCOPE)

  string(REGEX REPLACE "(\\.|->|::)${name}" " " text "${text}")
  string(REGEX MATCHALL "${name}" words "${text}")
  list(REMOVE_DUPLICATES words)
  set(used ${words} PARENT_SCOPE)
endfunction()

function(nadir_share_a_name result first second)
  set(rest ${${first}})
  list(REMOVE_ITEM rest ${${second}} "")
  string(COMPARE NOTEQUAL "${rest}" "${${first}}" shares)
  set(${result} ${shares} PARENT_SCOPE)
endfunction()

# Sets `batches` to the files to compile in place of the sources.
function(nadir_write_batches stem)
  set(last -1)
  foreach(source IN LISTS ARGN)
    cmake_path(ABSOLUTE_PATH source)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${source}")
    nadir_read_names("${source}")
    # A file sees the private names of those before it, and so joins the first batch with none that it uses.
    set(batch -1)
    set(clashes ON)
    while(clashes)
      math(EXPR batch "${batch} + 1")
      nadir_share_a_name(clashes private_${batch} used)
    endwhile()
    if(batch GREATER last)
      set(last ${batch})
    endif()
    list(APPEND private_${batch} ${private})
    file(RELATIVE_PATH path "${NADIR_ROOT}" "${source}")
    string(APPEND lines_${batch} "#include \"${path}\"\n")
  endforeach()

  set(files)
  foreach(batch RANGE ${last})
    list(APPEND files "${CMAKE_CURRENT_BINARY_DIR}/batches/${stem}.${batch}.cpp")
    file(CONFIGURE OUTPUT "batches/${stem}.${batch}.cpp" CONTENT "${lines_${batch}}")
  endforeach()
  set(batches ${files} PARENT_SCOPE)
endfunction()

function(nadir_sources target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" OPTIMISE "")
  set(batches ${arg_UNPARSED_ARGUMENTS})
  list(LENGTH batches count)
  if(NADIR_BATCHES AND count GREATER 1)
    list(GET batches 0 first)
    cmake_path(GET first STEM stem)
    nadir_write_batches(${target}.${stem} ${batches})
  endif()
  target_sources(${target} PRIVATE ${batches})
  if(arg_OPTIMISE)
    set_source_files_properties(${batches} PROPERTIES COMPILE_OPTIONS "$<$<CONFIG:Release>:${arg_OPTIMISE}>")
  endif()
endfunction()
