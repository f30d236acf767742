#include "pipeline/offline/recording/imu_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "observers/inertial/imu_glitches.hpp"

namespace nadir::pipeline {
namespace {

constexpr auto kImuColumns = std::to_array<std::string_view>(
    {"timestamp", "w_RS_S_x", "w_RS_S_y", "w_RS_S_z", "a_RS_S_x", "a_RS_S_y", "a_RS_S_z"});
constexpr auto kForceColumns =
    std::to_array<std::string_view>({"timestamp", "a_RS_S_x", "a_RS_S_y", "a_RS_S_z"});
constexpr Table kRateTable{std::span(kImuColumns).first(4), kSlowestImu, true};
/// Wide enough for deg/s and mg, so that a wrong unit is read and can be named.
constexpr double kLargestReading = 20'000;
/// The force is not interpolated across a longer gap, and a longer step is a pause and no burst's period.
constexpr Time kLongestStep = std::chrono::milliseconds(250);

Vector3 vector_in(const CsvReader& reader, std::size_t first) {
  return {reader.number(first, kLargestReading), reader.number(first + 1, kLargestReading),
          reader.number(first + 2, kLargestReading)};
}

bool holds_one_sensor(const std::filesystem::path& path) {
  try {
    CsvReader reader(path, kRateTable);
    return reader.next() && reader.fields().size() < kImuColumns.size();
  } catch (const InputError&) {
    return false;
  }
}

CsvReader open_table(const ImuFiles& files) {
  if (!files.accelerometer.empty()) return {files.path, kRateTable};
  if (holds_one_sensor(files.path))
    throw InputError(files.path.string() +
                     ": expected 7 fields, but it holds one sensor; give the gyroscope's file to --imu and "
                     "the accelerometer's to --accel");
  return {files.path, {kImuColumns, kSlowestImu}, files.may_have_died};
}

/// A step that is a quarter of the mean, if a third of them are shorter than that; else zero.
Time burst_gap_of(std::span<const Time> steps) {
  Time total{};
  for (const Time step : steps) total += std::min(step, kLongestStep);
  const Time gap = total / (4 * std::ssize(steps) + 1);
  return 3 * std::ranges::count_if(steps, [gap](Time step) { return step < gap; }) > std::ssize(steps)
             ? gap
             : Time();
}

}  // namespace

ImuTable::ImuTable(const ImuFiles& files) : path_(files.path), reader_(open_table(files)) {
  if (!files.accelerometer.empty())
    forces_.emplace(files.accelerometer, Table{kForceColumns, kSlowestImu, true});
}

std::optional<ImuSample> ImuTable::next_row() {
  ImuSample sample;
  const auto read = [&] {
    sample = {reader_.stamp(), vector_in(reader_, 1), forces_ ? Vector3::Zero() : vector_in(reader_, 4)};
  };
  while (reader_.next_good(read)) {
    if (!forces_) return sample;
    auto& [before, after] = forces_around_;
    for (ImuSample force; !after || after->stamp < sample.stamp; before = std::exchange(after, force)) {
      if (!forces_->next_good([&] { force = {forces_->stamp(), Vector3::Zero(), vector_in(*forces_, 1)}; }))
        return std::nullopt;
    }
    if (after->stamp == sample.stamp) return ImuSample{sample.stamp, sample.rate, after->specific_force};
    if (!before || after->stamp - before->stamp > kLongestStep) continue;
    const double share = to_seconds(sample.stamp - before->stamp) / to_seconds(after->stamp - before->stamp);
    return ImuSample{sample.stamp, sample.rate,
                     before->specific_force + share * (after->specific_force - before->specific_force)};
  }
  return std::nullopt;
}

void ImuTable::read_burst() {
  if (!next_burst_) next_burst_ = next_row();
  while (next_burst_ && (burst_.empty() || next_burst_->stamp - burst_.back().stamp < burst_gap_)) {
    burst_.push_back(*next_burst_);
    next_burst_ = next_row();
  }
  if (burst_.empty()) return;
  const Time arrival = burst_.back().stamp;
  const std::int64_t count = std::ssize(burst_);
  // After a pause they keep the mean step, which is four times the gap.
  const Time since = arrival - std::exchange(last_arrival_, arrival).value_or(Time());
  const Time step = since > 8 * burst_gap_ * count ? 4 * burst_gap_ : since / count;
  for (std::int64_t i = 0; i < count; ++i) burst_[i].stamp = arrival - (count - 1 - i) * step;
}

std::optional<ImuSample> ImuTable::next() {
  if (burst_gap_ == Time()) return next_row();
  if (burst_.empty()) read_burst();
  if (burst_.empty()) return std::nullopt;
  ImuSample sample = burst_.front();
  burst_.pop_front();
  return sample;
}

ImuTable::Summary ImuTable::summarise() {
  constexpr std::size_t kJudgedSteps = 2000;
  Summary summary;
  observers::ImuGlitches glitches;
  std::vector<Time> steps;
  double count = 0;
  while (const std::optional<ImuSample> sample = next()) {
    if (count == 0) summary.first = sample->stamp;
    if (count > 0 && steps.size() < kJudgedSteps) steps.push_back(sample->stamp - summary.last);
    summary.repeats += count > 0 && sample->stamp == summary.last ? 1 : 0;
    summary.last = sample->stamp;
    summary.mean_force += (sample->specific_force - summary.mean_force) / ++count;
    glitches.rejects(*sample);
  }
  if (count == 0)
    throw InputError(path_.string() + ": expected stamps on the clock of the accelerometer's file");
  summary.burst_gap = burst_gap_of(steps);
  summary.warnings = {reader_.warning(), forces_ ? forces_->warning() : ""};
  std::erase(summary.warnings, "");
  if (const int dropped = glitches.zeros() + glitches.spikes(); dropped > 0)
    summary.warnings.push_back(
        fmt::format("{}: {} samples are all zero or spikes, and are dropped", path_.string(), dropped));
  return summary;
}

}  // namespace nadir::pipeline
