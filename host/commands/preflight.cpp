#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "host/commands/commands.hpp"
#include "host/mavlink/hub.hpp"
#include "host/output/console.hpp"
#include "host/output/findings.hpp"
#include "host/preflight/verdict.hpp"
#include "pipeline/estimator/setting.hpp"
#include "pipeline/io/files/output_file.hpp"

namespace nadir::host {
namespace {

PreflightPlan plan_for(const PreflightArguments& arguments, const ConfigSources& sources,
                       const ServiceSettings& settings) {
  const auto flag = sources.flags.find("mavlink");
  const bool listens = flag != sources.flags.end() && !flag->second.empty();
  if (!listens && !sources.file) throw InputError("expected --config, or --mavlink; see --help");
  const bool imu_is_link = !listens && !settings.imu.empty() && !settings.imu.starts_with("iio://");
  if (!imu_is_link && settings.mavlink.empty())
    throw InputError("the config names no link to an autopilot; expected one as imu or mavlink");
  Use use = settings.output == Output::kFlow ? Use::kFlow : Use::kBesideGps;
  if (!arguments.use.empty())
    use = static_cast<Use>(pipeline::Setting{"--use", "", kUseNames}.parse(arguments.use));
  return {use, LinkUrl::parse(imu_is_link ? settings.imu : settings.mavlink.front()),
          sources.file.has_value(), !listens};
}

}  // namespace

bool preflight(const PreflightArguments& arguments, const ConfigSources& sources) {
  if (arguments.prints_tables) {
    print_result(parameter_tables());
    flush_results();
    return true;
  }
  Config config = sources.resolve();
  const PreflightPlan plan = plan_for(arguments, sources, config.service);
  std::optional<pipeline::OutputFile> file;
  if (!arguments.fixes.empty()) {
    check_output_names({arguments.fixes}, nullptr, config);
    file.emplace(arguments.fixes);
  }

  Inspection inspection(plan.use);
  if (plan.runs_service) {
    config.service.web.clear();
    config.service.record.clear();
    serve(config, &inspection);
  } else {
    mavlink::listen(plan.link, config.service, inspection, is_interrupted);
  }
  throw_if_interrupted();

  const VehicleFacts& facts = inspection.facts();
  const bool is_sound =
      print_findings(judge(facts, plan, config.service), "Nadir and the autopilot are ready.",
                     "Found nothing wrong, but not everything could be checked.");
  if (file && facts.parameters.empty()) {
    warn(fmt::format("no parameter was read, so {} is not written", arguments.fixes));
  } else if (file) {
    const bool for_mission_planner =
        facts.firmware == Firmware::kArduPilot && !arguments.fixes.ends_with(".params");
    file->write(parameter_file(facts, plan.use, for_mission_planner));
    file->commit();
    inform(fmt::format("wrote {}; load it in {}, and reboot the autopilot", arguments.fixes,
                       for_mission_planner ? "Mission Planner" : "QGroundControl"));
  }
  return is_sound;
}

}  // namespace nadir::host
