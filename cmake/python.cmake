# nadir_python: the build's own Python environment with pymavlink, made only when something needs it.

# Debian's Python sees the packages that apt installs.
find_program(NADIR_SYSTEM_PYTHON python3 HINTS /usr/bin)
set(NADIR_PYTHON "${PROJECT_BINARY_DIR}/python/bin/python")

add_custom_command(OUTPUT "${PROJECT_BINARY_DIR}/python/pyvenv.cfg"
  COMMAND "${NADIR_SYSTEM_PYTHON}" -m venv --system-site-packages "${PROJECT_BINARY_DIR}/python"
  COMMENT "Making the build's Python environment" VERBATIM)
add_custom_command(OUTPUT "${PROJECT_BINARY_DIR}/python/installed"
  COMMAND "${NADIR_PYTHON}" -m pip install --quiet -r "${CMAKE_CURRENT_LIST_DIR}/requirements.txt"
  COMMAND "${CMAKE_COMMAND}" -E touch "${PROJECT_BINARY_DIR}/python/installed"
  DEPENDS "${PROJECT_BINARY_DIR}/python/pyvenv.cfg" "${CMAKE_CURRENT_LIST_DIR}/requirements.txt"
  COMMENT "Installing pymavlink" VERBATIM)
add_custom_target(nadir_python DEPENDS "${PROJECT_BINARY_DIR}/python/installed")
