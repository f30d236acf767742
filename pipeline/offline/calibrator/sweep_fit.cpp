#include "pipeline/offline/calibrator/sweep_fit.hpp"

#include <Eigen/SVD>
#include <algorithm>
#include <cmath>

#include "observers/linear_algebra.hpp"
#include "observers/median.hpp"

namespace nadir::pipeline {
namespace {

// Seconds.
constexpr double kHalfSpan = 0.12;
constexpr double kTableStep = 0.0025;
constexpr double kNearReach = 0.3;
constexpr double kFarStep = 0.025;

constexpr std::size_t kFewestJerks = 40;
constexpr std::size_t kMostJerks = 500;
constexpr double kLargestUnexplained = 0.7;
constexpr double kClearlyWorse = 1.2;  // times as much is unexplained

/// The change of the image's speed from before a frame to after it.
struct Jerk {
  std::array<double, 3> times{};
  Vector3 seen;
  double weight = 1;
};

std::vector<Jerk> jerks_of(std::span<const Sweep> sweeps) {
  std::vector<Jerk> jerks;
  for (std::size_t first = 0; first < sweeps.size(); first += sweeps.size() / kMostJerks + 1) {
    Jerk jerk{{sweeps[first].start}, Vector3::Zero()};
    std::size_t next = first;
    bool is_whole = true;
    for (const int half : {0, 1}) {
      double time = jerk.times.at(half);
      Vector3 sum = Vector3::Zero();
      for (; next < sweeps.size() && sweeps[next].start == time && time < jerk.times.at(half) + kHalfSpan;
           ++next) {
        sum += sweeps[next].motion;
        time = sweeps[next].end;
      }
      const double seconds = time - jerk.times.at(half);
      is_whole = is_whole && seconds >= kHalfSpan && seconds < 3 * kHalfSpan;
      jerk.times.at(half + 1) = time;
      jerk.seen += (2 * half - 1) / seconds * sum;
    }
    if (is_whole) jerks.push_back(jerk);
  }
  return jerks;
}

/// The integral of the rate, at even steps.
std::vector<Vector3> turned_table(std::span<const ImuSample> imu) {
  std::vector<Vector3> table;
  Vector3 turned = Vector3::Zero();
  for (std::size_t i = 1; i < imu.size() && to_seconds(imu[i].stamp) < kWidestSearch; ++i) {
    const double start = to_seconds(imu[i - 1].stamp);
    const double end = to_seconds(imu[i].stamp);
    const Vector3 rate = (imu[i - 1].rate + imu[i].rate) / 2;
    while (static_cast<double>(table.size()) * kTableStep < end)
      table.emplace_back(turned + (static_cast<double>(table.size()) * kTableStep - start) * rate);
    turned += (end - start) * rate;
  }
  return table;
}

/// Seen as a linear function of felt.
struct Regression {
  double offset = 0;
  double unexplained = 1;  // the mean of the three parts' shares
  Matrix3 slopes = Matrix3::Zero();
};

std::optional<Vector3> felt(const Jerk& jerk, std::span<const Vector3> turned, double offset) {
  const auto [start, middle, end] = jerk.times;
  if (start + offset < 0 || (end + offset) / kTableStep + 1 >= static_cast<double>(turned.size()))
    return std::nullopt;
  const auto at = [&](double time) { return turned[std::lround((time + offset) / kTableStep)]; };
  return (at(end) - at(middle)) / (end - middle) - (at(middle) - at(start)) / (middle - start);
}

Regression regress(std::span<const Jerk> jerks, std::span<const Vector3> turned, double offset) {
  Matrix3 power = Matrix3::Zero();
  Matrix3 cross = Matrix3::Zero();
  Vector3 seen_power = Vector3::Zero();
  std::size_t count = 0;
  for (const Jerk& jerk : jerks) {
    const std::optional<Vector3> change = felt(jerk, turned, offset);
    if (!change) continue;
    ++count;
    power += jerk.weight * outer(*change);
    cross += jerk.weight * times_transposed(jerk.seen, *change);
    seen_power += jerk.weight * jerk.seen.cwiseAbs2();
  }
  if (count < kFewestJerks || 2 * count < jerks.size()) return {offset};
  // An axis about which nothing turned must not get a slope from its noise.
  power.diagonal().array() += 1e-3 * power.trace();
  const Matrix3 slopes = Cholesky(power).solve_rows(cross);
  return {offset,
          1 - (slopes.cwiseProduct(cross).rowwise().sum().array() / (seen_power.array() + 1e-12)).mean(),
          slopes};
}

Regression best_of(std::span<const Jerk> jerks, std::span<const Vector3> turned, double first, double last,
                   double step) {
  Regression best;
  for (int i = 0; first + i * step <= last; ++i) {
    if (const Regression next = regress(jerks, turned, first + i * step); next.unexplained < best.unexplained)
      best = next;
  }
  return best;
}

/// The best offsets anywhere, best first. A motion that repeats fits nearly as well a lap later, and a coarse
/// search cannot tell which is better.
std::vector<Regression> best_anywhere(std::span<const Jerk> jerks, std::span<const Vector3> turned,
                                      double first) {
  constexpr std::size_t kMostPlaces = 64;
  constexpr double kApart = 0.5;                  // s
  std::vector<std::pair<double, double>> coarse;  // what is unexplained, and the offset
  for (int i = 0; first + i * kFarStep <= static_cast<double>(turned.size()) * kTableStep; ++i) {
    if (const Regression one = regress(jerks, turned, first + i * kFarStep); one.unexplained < 1)
      coarse.emplace_back(one.unexplained, one.offset);
  }
  std::ranges::sort(coarse);
  std::vector<Regression> places;
  for (const auto& [unexplained, offset] : coarse) {
    if (places.size() == kMostPlaces) break;
    if (std::ranges::all_of(places, [near = offset](const Regression& other) {
          return std::abs(other.offset - near) > kApart;
        }))
      places.push_back(best_of(jerks, turned, offset - kFarStep, offset + kFarStep, kTableStep));
  }
  std::ranges::sort(places, {}, &Regression::unexplained);
  return places;
}

/// So that neither a frame that was followed wrongly nor one violent moment decides.
void limit_weights(std::span<Jerk> jerks) {
  std::vector<double> shifts;
  std::vector<double> turns;
  for (const Jerk& jerk : jerks) {
    shifts.push_back(jerk.seen.head<2>().squaredNorm());
    turns.push_back(square(jerk.seen.z()));
  }
  const Vector2 usual(quantile_of(shifts, 0.85), quantile_of(turns, 0.85));
  for (Jerk& jerk : jerks)
    jerk.weight = 1 / (1 + jerk.seen.head<2>().squaredNorm() / (usual[0] + 1e-9) +
                       square(jerk.seen.z()) / (usual[1] + 1e-9));
}

}  // namespace

std::optional<SweepFit> fit_sweeps(std::span<const Sweep> sweeps, std::span<const ImuSample> imu,
                                   std::optional<double> expected) {
  std::vector<Jerk> jerks = jerks_of(sweeps);
  if (jerks.size() < kFewestJerks) return std::nullopt;
  limit_weights(jerks);
  const std::vector<Vector3> turned = turned_table(imu);
  Regression best;
  if (expected) best = best_of(jerks, turned, *expected - kNearReach, *expected + kNearReach, 2 * kTableStep);
  const std::vector<Regression> places = best_anywhere(jerks, turned, -sweeps.back().end);
  if (!places.empty() && (!expected || places[0].unexplained < best.unexplained / 2)) best = places[0];
  std::optional<double> rival;
  if (!expected && places.size() > 1 && places[1].unexplained < kClearlyWorse * best.unexplained)
    rival = places[1].offset;
  if (best.unexplained > kLargestUnexplained) return std::nullopt;

  // A turn about the camera's x moves the image down, one about y moves it left, and one about z
  // anticlockwise.
  const double focal = best.slopes.topRows<2>().norm() / std::numbers::sqrt2;
  Matrix3 camera_from_body;
  camera_from_body << best.slopes.row(1) / focal, -best.slopes.row(0) / focal, -best.slopes.row(2);
  const Eigen::JacobiSVD<Matrix3> svd(camera_from_body, Eigen::ComputeFullU | Eigen::ComputeFullV);
  if (svd.info() != Eigen::Success) return std::nullopt;
  const Vector3 signs(1, 1, svd.matrixU().determinant() * svd.matrixV().determinant());
  return SweepFit{best.offset,
                  Quaternion(Matrix3(svd.matrixV() * signs.asDiagonal() * svd.matrixU().transpose())), focal,
                  rival};
}

}  // namespace nadir::pipeline
