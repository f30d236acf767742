file(GLOB page CONFIGURE_DEPENDS web/page/*.html web/page/*.css web/page/*.js web/page/*.svg report/page/*.html report/page/*.js)
list(APPEND page "${NADIR_DYGRAPHS}/dygraph.min.js")
add_custom_command(OUTPUT assets.cpp
  COMMAND "${CMAKE_COMMAND}" "-DFILES=${page}" -DOUTPUT=assets.cpp -P "${PROJECT_SOURCE_DIR}/cmake/embed.cmake"
  DEPENDS ${page} "${PROJECT_SOURCE_DIR}/cmake/embed.cmake"
  COMMENT "Embedding the ground station's page" VERBATIM)
set_source_files_properties("${CMAKE_CURRENT_BINARY_DIR}/assets.cpp" PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)

# Nothing here runs for each pixel, and Asio and Beast compile quickest at -Og.
add_library(nadir_host STATIC "${CMAKE_CURRENT_BINARY_DIR}/assets.cpp")
nadir_sources(nadir_host OPTIMISE -Og
  commands/bench.cpp
  calibrate/page.cpp
  calibrate/values.cpp
  commands/calibrate.cpp
  commands/check.cpp
  commands/import.cpp
  commands/recording_arguments.cpp
  commands/play.cpp
  commands/run.cpp
  commands/run_many.cpp
  commands/serve.cpp
  commands/simulate.cpp
  bench/gpu_measurement.cpp
  bench/gpu_report.cpp
  bench/hardware.cpp
  bench/measurement.cpp
  config/address.cpp
  config/config.cpp
  config/service_settings.cpp
  output/airframe.cpp
  output/console.cpp
  output/findings.cpp
  output/json.cpp
  output/point_cloud.cpp
  output/run_record.cpp
  output/summary.cpp
  report/report.cpp
  web/documents.cpp)
nadir_sources(nadir_host OPTIMISE -Og
  service/live_demo.cpp
  calibrate/live_calibration.cpp
  service/restart_file.cpp
  service/sensors.cpp
  service/serve.cpp
  service/systemd.cpp
  mavlink/aid_stream.cpp
  mavlink/autopilot_stream.cpp
  mavlink/codec.cpp
  mavlink/gps_handover.cpp
  mavlink/gps_watch.cpp
  mavlink/ground_reference.cpp
  mavlink/hub.cpp
  mavlink/imu_stream.cpp
  mavlink/link.cpp
  mavlink/local_frame.cpp
  mavlink/messages.cpp
  mavlink/reporter.cpp
  mavlink/serial_port.cpp
  mavlink/transport.cpp
  commands/preflight.cpp
  preflight/inspection.cpp
  preflight/parameters.cpp
  preflight/verdict.cpp
  web/access.cpp
  web/connection.cpp
  web/metrics.cpp
  web/routes.cpp
  web/server.cpp)
target_link_libraries(nadir_host
  PUBLIC nadir_live nadir_mavlink_headers
  PRIVATE Boost::headers fmt::fmt nlohmann_json::nlohmann_json spdlog::spdlog yaml-cpp::yaml-cpp)

target_compile_definitions(nadir_host PUBLIC NADIR_VERSION="${PROJECT_VERSION}")
# Parts of the two libraries that are not used, and slow to compile.
target_compile_definitions(nadir_host PUBLIC
  BOOST_ASIO_DISABLE_CONCEPTS BOOST_ASIO_DISABLE_CO_AWAIT BOOST_ASIO_NO_DEPRECATED BOOST_ASIO_NO_TS_EXECUTORS
  JSON_HAS_FILESYSTEM=0 JSON_HAS_EXPERIMENTAL_FILESYSTEM=0 JSON_HAS_RANGES=0 JSON_HAS_THREE_WAY_COMPARISON=0)
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/python/nadir/importers" "${PROJECT_BINARY_DIR}/importers" SYMBOLIC)

add_executable(nadir)
# This only reads the arguments. Unoptimised it cannot use the precompiled header, and is still quicker.
nadir_sources(nadir OPTIMISE -O0 main.cpp command_line.cpp)
target_link_libraries(nadir PRIVATE nadir_host CLI11::CLI11 fmt::fmt)
nadir_use_precompiled(nadir_host)
