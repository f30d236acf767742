#pragma once

// What the studies share: running trials on all cores, and plotting.

#include <algorithm>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

namespace nadir::bench {

/// Calls `job(0)` to `job(count - 1)` on all cores.
void in_parallel(int count, const std::function<void(int)>& job);

template <typename Trial>
auto run_trials(int count, const Trial& trial) {
  std::vector<decltype(trial(0))> results(count);
  in_parallel(count, [&](int index) { results[index] = trial(index); });
  return results;
}

template <typename Result, typename Figure>
std::vector<double> column(const std::vector<Result>& results, const Figure& figure) {
  std::vector<double> values(results.size());
  std::ranges::transform(results, values.begin(), figure);
  return values;
}

inline double sum(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}
inline double mean(const std::vector<double>& values) {
  return sum(values) / static_cast<double>(values.size());
}

/// Prints a Markdown table's header. The columns are separated by " | ".
void print_header(const std::string& columns);

struct Plot {
  struct Curve {
    std::string name;
    std::vector<double> values;
  };

  std::string name;
  std::string x_label;
  std::string y_label;
  double x_step = 1;  ///< between values
  bool logarithmic = false;
  std::vector<Curve> curves;

  /// Has gnuplot write name.svg in the current folder.
  void save() const;
};

/// Whether a study met its targets; each has a `*` in its table where it did not.
class Limits {
 public:
  /// The mark to print after the figure.
  const char* require(bool met) {
    passed_ = passed_ && met;
    return met ? "" : " *";
  }
  [[nodiscard]] bool passed() const { return passed_; }

 private:
  bool passed_ = true;
};

// The studies. `runs` is the number of seeds; each returns whether its targets were met.
bool study_scenes(int runs);
bool study_random(int runs);
bool study_rough(int runs);
bool study_faulty(int runs);
bool study_hops(int runs);
bool study_calibration(int runs);
bool study_long(int runs);
bool study_paper(int runs);
bool study_points(int runs);
bool study_monitor(int runs);
bool study_watchers(int runs);
bool study_velocity(int runs);
bool study_cascade(int runs);
bool study_board(int runs);

}  // namespace nadir::bench
