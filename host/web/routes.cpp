#include "host/web/routes.hpp"

#include "host/web/assets.hpp"
#include "host/web/metrics.hpp"
#include "pipeline/live/clock.hpp"

namespace nadir::host::web {
namespace {

constexpr std::string_view kJson = "application/json";

std::string_view type_of(std::string_view file) {
  if (file.ends_with(".html")) return "text/html; charset=utf-8";
  if (file.ends_with(".css")) return "text/css; charset=utf-8";
  return file.ends_with(".svg") ? "image/svg+xml" : "text/javascript; charset=utf-8";
}

std::vector<std::string> with(std::vector<std::string> names, const std::string& name) {
  names.push_back(name);
  return names;
}

}  // namespace

Routes::Routes(const ServiceSettings& settings, const std::string& bound_host, const Sources& sources)
    : from_(sources),
      access_(with(settings.web_hosts, bound_host), settings.web_token),
      documents_(sources, settings.airframe_from_imu) {}

Response Routes::answer(const Request& request) {
  const std::string_view path = request.path();
  const std::string_view file =
      path == "/" ? "index.html" : path.substr(std::min<std::size_t>(1, path.size()));
  if (const std::optional<Response> refusal = access_.refusal(request, asset(file).empty())) return *refusal;

  if (!asset(file).empty()) return {200, type_of(file), std::string(asset(file))};
  if (path == "/api/stream") return {200, kEventStream, "retry: 1000\n\n"};
  if (path == "/api/state") return {200, kJson, documents_.state()};
  if (path == "/api/events") return {200, kJson, documents_.events()};
  if (path == "/api/picture") return {200, kJson, documents_.picture()};
  if (path == "/healthz") return documents_.health();
  if (path == "/metrics")
    return {200, "text/plain; version=0.0.4; charset=utf-8",
            metrics(*from_.telemetry, from_.outlook->at(pipeline::monotonic_now()))};
  return {.status = 404, .body = "There is no such page.\n"};
}

std::string Routes::stream_update(std::uint64_t& last_event) const {
  std::string text = "data: " + documents_.state() + "\n\n";
  for (const pipeline::Event& event : from_.telemetry->events_after(last_event)) {
    text += "event: log\ndata: " + documents_.event(event) + "\n\n";
    last_event = event.id;
  }
  return text;
}

}  // namespace nadir::host::web
