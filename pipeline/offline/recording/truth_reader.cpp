#include "pipeline/offline/recording/truth_reader.hpp"

#include <cmath>

namespace nadir::pipeline {
namespace {

constexpr auto kEurocColumns =
    std::to_array<std::string_view>({"timestamp", "p_RS_R_x", "p_RS_R_y", "p_RS_R_z", "q_RS_w", "q_RS_x",
                                     "q_RS_y", "q_RS_z", "v_RS_R_x", "v_RS_R_y", "v_RS_R_z"});
constexpr double kLargest = 1e8;
constexpr Time kLongestTruthGap = std::chrono::milliseconds(200);

}  // namespace

TruthReader::TruthReader(const std::filesystem::path& path, Format format)
    : format_(format),
      reader_(path,
              CsvReader::Table{
                  format == Format::kEuroc ? std::span<const std::string_view>(kEurocColumns) : kColumns,
                  kSlowestTruth}) {}

std::optional<Truth> TruthReader::next_row() {
  std::optional<Truth> truth;
  reader_.next_good([&] { truth = read_row(); });
  return truth;
}

Truth TruthReader::read_row() const {
  const auto number = [&](std::size_t column) { return reader_.number(column, kLargest); };
  Truth truth{{number(1), number(2), number(3)},
              {number(4), number(5), number(6), number(7)},
              {number(8), number(9), number(10)}};
  if (std::abs(truth.world_from_body.norm() - 1) > 0.01)
    throw reader_.error("expected a quaternion of length 1");
  truth.world_from_body.normalize();
  if (format_ == Format::kEuroc) {
    truth.velocity = truth.world_from_body.conjugate() * truth.velocity;
  } else {
    const auto optional = [&](std::size_t column) { return reader_.number_or_unknown(column, kLargest); };
    truth.distance = optional(11);
    truth.normal = {optional(12), optional(13), optional(14)};
  }
  return truth;
}

std::optional<Truth> TruthReader::at(Time time) {
  if (!begun_) after_ = next_row();
  begun_ = true;
  while (after_ && reader_.stamp() < time) {
    before_ = after_;
    before_stamp_ = reader_.stamp();
    after_ = next_row();
  }
  if (after_ && reader_.stamp() == time) return after_;
  if (!before_ || !after_ || reader_.stamp() - before_stamp_ > kLongestTruthGap) return std::nullopt;

  const Truth& a = *before_;
  const Truth& b = *after_;
  const double share = to_seconds(time - before_stamp_) / to_seconds(reader_.stamp() - before_stamp_);
  return Truth{a.position + share * (b.position - a.position),
               a.world_from_body.slerp(share, b.world_from_body),
               a.velocity + share * (b.velocity - a.velocity), std::lerp(a.distance, b.distance, share),
               a.normal + share * (b.normal - a.normal)};
}

}  // namespace nadir::pipeline
