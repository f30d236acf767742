#include "bench/sitl/mission.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "pipeline/estimator/text/joined.hpp"
#include "pipeline/io/files/yaml_file.hpp"

namespace nadir::bench {
namespace {

struct Verb {
  std::string_view form;  ///< its name, and a word for each number
  void (*fly)(Flight&, double, double);
};

constexpr auto kVerbs = std::to_array<Verb>({
    {"take-off METRES",
     [](Flight& f, double height, double) {
       f.arm();
       f.take_off(height);
     }},
    {"hover SECONDS", [](Flight& f, double seconds, double) { f.hover("hover", seconds); }},
    {"square METRES", [](Flight& f, double side, double) { f.fly_square(side); }},
    {"cruise SPEED SECONDS", [](Flight& f, double speed, double seconds) { f.cruise(speed, seconds); }},
    {"brake", [](Flight& f, double, double) { f.brake(); }},
    {"land", [](Flight& f, double, double) { f.land(); }},
    {"return", [](Flight& f, double, double) { f.return_home(); }},
    {"wind SPEED", [](Flight& f, double speed, double) { f.set_wind(speed); }},
    {"lose-gps", [](Flight& f, double, double) { f.set_gps(false); }},
    {"regain-gps", [](Flight& f, double, double) { f.set_gps(true); }},
    {"cover SECONDS", [](Flight& f, double seconds, double) { f.cover_lens(seconds); }},
    {"blind SECONDS", [](Flight& f, double seconds, double) { f.blind(seconds); }},
    {"restart SECONDS", [](Flight& f, double seconds, double) { f.restart(seconds); }},
});

std::function<void(Flight&)> step_of(const std::string& text) {
  constexpr double kLargestNumber = 3600;
  std::istringstream words(text);
  std::string name;
  words >> name;
  std::vector<std::string_view> forms;
  for (const Verb& verb : kVerbs) {
    forms.push_back(verb.form);
    if (verb.form.substr(0, verb.form.find(' ')) != name) continue;
    std::array<double, 2> numbers{};
    for (double& number : std::span(numbers).first(std::ranges::count(verb.form, ' '))) words >> number;
    const auto [least, most] = std::ranges::minmax(numbers);
    if (std::string rest; !words || words >> rest || least < 0 || most > kLargestNumber)
      throw InputError(
          fmt::format("'{}': expected {}, with numbers from 0 to {}", text, verb.form, kLargestNumber));
    return [=](Flight& flight) { verb.fly(flight, numbers[0], numbers[1]); };
  }
  throw InputError(fmt::format("'{}' is no step; expected one of {}", text, pipeline::joined(forms)));
}

}  // namespace

Mission standard_mission(host::Use use, double hover_seconds) {
  Mission mission{use};
  // The cover has a flight of its own, since an autopilot without any aid is right to call a failsafe.
  for (const std::string& text :
       std::vector<std::string>{"take-off 2.5", fmt::format("hover {}", hover_seconds), "square 4", "land",
                                "take-off 2.5", "cover 12"})
    mission.steps.push_back(step_of(text));
  return mission;
}

Mission read_mission(const std::filesystem::path& path) {
  const pipeline::YamlFile file(path);
  const auto* const use = std::ranges::find(host::kUseNames, file.text("use"));
  if (use == host::kUseNames.end()) throw file.error("use", "expected beside-gps, alone or flow");
  Mission mission{static_cast<host::Use>(use - host::kUseNames.begin())};
  for (const std::string& text : file.texts("steps"))
    file.at_key("steps", [&] { mission.steps.push_back(step_of(text)); });
  return mission;
}

}  // namespace nadir::bench
