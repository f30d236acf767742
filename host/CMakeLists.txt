add_executable(nadir
  commands.cpp
  console.cpp
  estimate_csv.cpp
  main.cpp
  point_cloud.cpp
  summary.cpp)
target_compile_definitions(nadir PRIVATE NADIR_VERSION="${PROJECT_VERSION}")
target_link_libraries(nadir PRIVATE nadir_pipeline CLI11::CLI11 fmt::fmt spdlog::spdlog yaml-cpp::yaml-cpp)
