// Flights that go wrong, and long ones.

#include <fmt/format.h>

#include <Eigen/Eigenvalues>

#include "bench/studies/report.hpp"
#include "bench/trials/flight.hpp"
#include "bench/trials/random_flight.hpp"
#include "pipeline/offline/source/feeder.hpp"

namespace nadir::bench {
namespace {

constexpr double kSettled = 8;  // s
/// Lower seeds are for tests and for development, so that these stay fresh.
constexpr std::uint32_t kFirstFreshSeed = 4'000'001;

struct Tally {
  pipeline::Errors whole;
  pipeline::Errors settled;
  pipeline::Rms speed;
  double settled_rows = 0;
  double tracking_rows = 0;
  double first_usable = kUnknown;  // s
  /// Of the velocity's components in usable rows: all, and those within one, two and three sigmas.
  std::array<double, 4> within{};

  double fast_rows = 0;      ///< tracking, at over 0.5 m/s
  double fast_rows_off = 0;  ///< those with the speed over 10 % off
};

Tally tally(const pipeline::Scene& scene) {
  pipeline::Simulator simulator(scene);
  Estimator estimator(simulator.calibration());
  pipeline::Feeder feeder(simulator);
  Tally sum;
  for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame) {
    const Time stamp = simulator.stamp(frame);
    feeder.feed(estimator, stamp);
    const Moment now{frame, to_seconds(stamp - simulator.stamp(0)),
                     estimator.add_frame(stamp, simulator.image(frame).view()),
                     simulator.truth(frame).value()};
    sum.whole.add(now.fused, now.truth);
    if (now.time > kSettled) {
      sum.settled.add(now.fused, now.truth);
      sum.speed.add(now.truth.velocity.norm());
      ++sum.settled_rows;
      sum.tracking_rows += now.fused.status == Status::kTracking ? 1 : 0;
    }
    if (!is_usable(now.fused.status)) continue;
    sum.first_usable = std::fmin(sum.first_usable, now.time);
    const Eigen::Array3d sigmas =
        (now.fused.velocity - now.truth.velocity).array().abs() / now.fused.velocity_sigma.array();

    if (now.fused.status == Status::kTracking && now.truth.velocity.norm() > 0.5) {
      ++sum.fast_rows;
      sum.fast_rows_off += std::abs(now.fused.velocity.norm() / now.truth.velocity.norm() - 1) > 0.1 ? 1 : 0;
    }
    sum.within[0] += 3;
    for (int i = 1; i <= 3; ++i) sum.within[i] += static_cast<double>((sigmas <= i).count());
  }
  return sum;
}

bool study_drawn(int runs, pipeline::Scene (*draw)(std::uint32_t), std::uint32_t first_seed) {
  const std::vector<Tally> flights = run_trials(runs, [&](int run) { return tally(draw(first_seed + run)); });
  print_header("Over the flights that have the figure | Flights | Median | 90 % | 99 % | Worst");
  const auto print_row = [&](std::string_view name, int decimals, const auto& figure) {
    std::vector<double> values = column(flights, figure);
    std::erase_if(values, [](double value) { return std::isnan(value); });
    fmt::print("| {} | {} |", name, values.size());
    for (const double share : {0.5, 0.9, 0.99, 1.0})
      fmt::print(" {:.{}f} |", percentile(values, share), decimals);
    fmt::print("\n");
  };
  print_row("Velocity error, m/s", 3, [](const Tally& f) { return f.settled.velocity(); });
  print_row("The same, % of the speed", 1,
            [](const Tally& f) { return 100 * f.settled.velocity() / f.speed.value(); });
  print_row("Distance error, %", 1, [](const Tally& f) { return 100 * f.settled.distance(); });
  print_row("First usable row, s", 1, [](const Tally& f) { return f.first_usable; });
  print_row("NEES of a velocity component", 2, [](const Tally& f) { return f.whole.nees(); });

  const auto total = [&](const auto& figure) { return sum(column(flights, figure)); };
  const auto within = [&](int sigmas) {
    return 100 * total([&](const Tally& f) { return f.within.at(sigmas); }) /
           total([](const Tally& f) { return f.within[0]; });
  };
  const double rows = total([](const Tally& f) { return f.settled_rows; });
  fmt::print("\nFrom {} s on, {:.1f} % of the rows are usable and {:.1f} % tracking.\n", kSettled,
             100 * total([](const Tally& f) { return f.settled.rows(); }) / rows,
             100 * total([](const Tally& f) { return f.tracking_rows; }) / rows);
  fmt::print("Velocity components within 1, 2 and 3 sigma: {:.1f}, {:.1f} and {:.2f} %.\n", within(1),
             within(2), within(3));
  Limits limits;
  const double right = 100 - 100 * total([](const Tally& f) { return f.fast_rows_off; }) /
                                 total([](const Tally& f) { return f.fast_rows; });
  fmt::print("Tracking rows above 0.5 m/s with the speed within 10 %: {:.2f} %{}\n", right,
             limits.require(right >= 99));
  const double misleading = total([](const Tally& f) { return f.whole.misleading_rows(); });
  fmt::print("Usable rows wrong by both 0.3 m/s and 5 sigma: {} of {}{}\n", misleading,
             total([](const Tally& f) { return f.whole.rows(); }), limits.require(misleading == 0));
  for (int run = 0; run < runs; ++run) {
    if (const int count = flights[run].whole.misleading_rows(); count > 0)
      fmt::print("  {} in flight {}\n", count, first_seed + run);
  }
  return limits.passed();
}

}  // namespace

/// Always the same flights, so that releases can be compared.
bool study_random(int runs) { return study_drawn(runs, random_flight, 1); }
bool study_rough(int runs) { return study_drawn(runs, rough_flight, kFirstFreshSeed); }
bool study_faulty(int runs) { return study_drawn(runs, faulty_flight, 2 * kFirstFreshSeed); }

bool study_long(int runs) {
  constexpr double kSeconds = 1800;
  struct Ending {
    pipeline::Errors errors;
    double least_eigenvalue = HUGE_VAL;  // of the correlations, as the covariance mixes units
    int resets = 0;
  };
  const std::vector<Ending> endings = run_trials(runs, [](int run) {
    pipeline::Scene scene = at_half_size(pipeline::scene_named(run % 2 == 0 ? "eight" : "boxes"));
    scene.seconds = kSeconds;
    scene.seed = run + 1;
    pipeline::Simulator simulator(scene);
    pipeline::Engine engine(simulator.calibration(), {}, {});
    Ending ending;
    fly(simulator, engine, [&](const Moment& now) {
      ending.errors.add(now.fused, now.truth);
      ending.resets = now.fused.resets;
      if (now.frame + 1 < simulator.frame_count()) return true;
      const observers::StateMatrix& covariance = engine.fusion().filter().value().covariance();
      const observers::StateVector scale = covariance.diagonal().cwiseSqrt().cwiseInverse();
      const Eigen::MatrixXd correlations = scale.asDiagonal() * covariance * scale.asDiagonal();
      ending.least_eigenvalue =
          Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(correlations, Eigen::EigenvaluesOnly)
              .eigenvalues()[0];
      return true;
    });
    return ending;
  });
  Limits limits;
  print_header(
      "30 minutes of | Path, m | Largest drift, % of the path | Velocity, m/s | Resets | Least eigenvalue of "
      "the last correlations");
  for (int run = 0; run < runs; ++run) {
    const auto& [errors, least, resets] = endings[run];
    const double drift = 100 * errors.drift() / errors.path_length();
    fmt::print("| {} | {:.0f} | {:.3f}{} | {:.4f} | {} | {:.1e}{} |\n", run % 2 == 0 ? "eight" : "boxes",
               errors.path_length(), drift, limits.require(drift < 0.5), errors.velocity(), resets, least,
               limits.require(least > 0));
  }
  return limits.passed();
}

}  // namespace nadir::bench
