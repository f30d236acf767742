#include "host/report/report.hpp"

#include "host/output/json.hpp"
#include "host/web/assets.hpp"
#include "pipeline/offline/source/truth_errors.hpp"

namespace nadir::host {
namespace {

constexpr std::size_t kMostRows = 4000;
constexpr std::size_t kPictures = 4;

void append(std::string& list, const Json& json) { list += (list.empty() ? "" : ",") + line(json); }

/// Within a script element, no user's text may open a tag or a comment.
std::string without_tags(std::string_view json) {
  std::string safe;
  for (const char c : json) safe += c == '<' ? std::string("\\u003c") : std::string(1, c);
  return safe;
}

}  // namespace

Report::Report(const std::string& file, std::string title, const pipeline::Source& source,
               const Estimator& estimator)
    : file_(file),
      title_(std::move(title)),
      estimator_(&estimator),
      frame_count_(source.frame_count()),
      start_(source.stamp(0)) {}

void Report::add(const pipeline::ReplayedFrame& frame) {
  const Estimate& estimate = frame.estimate;
  const std::size_t index = frames_++;
  const std::size_t apart = frame_count_ / kPictures + 1;
  if (frame.image && index % apart == apart / 2)
    append(pictures_, picture_of({estimate.stamp, *frame.image, estimator_->tiles()}, start_));
  slowest_ = std::max(slowest_, frame.cost);
  if (index % (frame_count_ / kMostRows + 1) != 0) return;

  if (frame.truth && !truth_from_estimate_ && estimate.status == Status::kTracking)
    truth_from_estimate_ = pipeline::align_heading(estimate, *frame.truth);
  const bool is_placed = !frame.truth || truth_from_estimate_;
  Json row{
      {"time", number(to_seconds(estimate.stamp - start_))},
      {"status", name_of(estimate.status)},
      {"velocity", numbers(estimate.velocity)},
      {"velocity_sigma", numbers(estimate.velocity_sigma)},
      {"distance", number(estimate.distance)},
      {"distance_sigma", number(estimate.distance_sigma)},
      {"position",
       numbers(is_placed ? truth_from_estimate_.value_or(Eigen::Isometry3d::Identity()) * estimate.position
                         : Estimate().position)},
      {"observers", observers_of(pipeline::FrameDetails::of(*estimator_, {}), is_usable(estimate.status))},
      {"inlier_share", number(estimate.inlier_share)},
      {"time_offset", number(estimate.time_offset)},
      {"cost", number(to_seconds(std::exchange(slowest_, {})), 1e6)}};
  if (const auto& truth = frame.truth)
    row["truth"] = {{"velocity", numbers(truth->velocity)},
                    {"distance", number(truth->distance)},
                    {"position", numbers(truth->position)}};
  if (frame.autopilot_velocity) row["autopilot"] = numbers(*frame.autopilot_velocity);
  append(rows_, row);
}

void Report::write(const std::string& summary) {
  Json findings = Json::array();
  for (const Finding& finding : estimator_->survey_rig().findings)
    findings.push_back(
        {{"verdict", name_of(finding.severity)}, {"subject", finding.subject}, {"text", finding.text}});
  const std::string data = R"({"title":)" + line(title_) + R"(,"summary":)" + line(summary) +
                           R"(,"findings":)" + line(findings) + R"(,"rows":[)" + rows_ + R"(],"pictures":[)" +
                           pictures_ + "]}";
  file_.write(web::asset("report.html"));
  file_.write(R"(<script id="data" type="application/json">)" + without_tags(data) + "</script>\n");
  for (const std::string_view script : {"dygraph.min.js", "report.js"})
    file_.write("<script>" + std::string(web::asset(script)) + "\n</script>\n");
  file_.close();
}

}  // namespace nadir::host
