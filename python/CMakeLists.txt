# nadir._core, the compiled part of the Python package.

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind 3.1 CONFIG REQUIRED HINTS "${Python_SITELIB}")

nanobind_add_module(nadir_module NOMINSIZE NB_SUPPRESS_WARNINGS)
nadir_sources(nadir_module OPTIMISE -O1
  bindings/conversions.cpp bindings/estimator.cpp bindings/module.cpp bindings/recordings.cpp bindings/rig.cpp)
set_target_properties(nadir_module PROPERTIES OUTPUT_NAME _core)
target_link_libraries(nadir_module PRIVATE nadir_pipeline fmt::fmt yaml-cpp::yaml-cpp)
# Other modules in the process may bring their own libpng, Highway or CUDA runtime.
target_link_options(nadir_module PRIVATE LINKER:--exclude-libs,ALL)
# Its warnings are not ours.
target_compile_options(nanobind-static PRIVATE -w)
install(TARGETS nadir_module DESTINATION nadir COMPONENT module EXCLUDE_FROM_ALL)
