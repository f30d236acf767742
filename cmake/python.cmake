# nadir_python: the build's own Python environment with pymavlink, made only when something needs it.

# Debian's Python sees the packages that apt installs, pip among them.
find_program(NADIR_SYSTEM_PYTHON python3 HINTS /usr/bin)
set(NADIR_PYTHON "${PROJECT_BINARY_DIR}/python/bin/python")

add_custom_command(OUTPUT "${PROJECT_BINARY_DIR}/python/pyvenv.cfg"
  COMMAND "${NADIR_SYSTEM_PYTHON}" -m venv --without-pip --system-site-packages "${PROJECT_BINARY_DIR}/python"
  COMMENT "Making the build's Python environment" VERBATIM)
add_custom_target(nadir_python_environment DEPENDS "${PROJECT_BINARY_DIR}/python/pyvenv.cfg")

function(nadir_python_packages target requirements)
  set(stamp "${PROJECT_BINARY_DIR}/python/${target}.installed")
  add_custom_command(OUTPUT "${stamp}"
    COMMAND "${NADIR_PYTHON}" -m pip install --quiet --no-compile -r "${requirements}"
    COMMAND "${CMAKE_COMMAND}" -E touch "${stamp}"
    DEPENDS "${requirements}"
    COMMENT "Installing the Python packages of ${target}" VERBATIM)
  add_custom_target(${target} DEPENDS "${stamp}")
  add_dependencies(${target} nadir_python_environment)
endfunction()

nadir_python_packages(nadir_python "${CMAKE_CURRENT_LIST_DIR}/requirements.txt")
