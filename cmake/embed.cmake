# Run as a script: writes OUTPUT, the source of web::asset, from the list FILES.

set(code "#include \"host/web/assets.hpp\"\n\nstd::string_view nadir::host::web::asset(std::string_view name) {\n")
foreach(file IN LISTS FILES)
  get_filename_component(name "${file}" NAME)
  file(READ "${file}" hex HEX)
  string(LENGTH "${hex}" digits)
  math(EXPR size "${digits} / 2")
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND code "  if (name == \"${name}\") return {\"${escaped}\", ${size}};\n")
endforeach()
file(WRITE "${OUTPUT}" "${code}  return {};\n}\n")
