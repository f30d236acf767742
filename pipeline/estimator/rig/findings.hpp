#pragma once

#include <fmt/core.h>

#include <utility>
#include <vector>

#include "nadir/diagnostics.hpp"

namespace nadir::pipeline {

using Findings = std::vector<Finding>;

/// Collects findings. In flight only the harmful ones are put into words, so that a sound rig costs no
/// allocation.
class FindingList {
 public:
  enum class Wording : std::uint8_t { kAll, kHarmful };

  explicit FindingList(Wording wording) : wording_(wording) { findings_.reserve(kUsualMost); }

  template <typename... Arguments>
  void add_harmless(Severity severity, std::string_view subject, fmt::format_string<Arguments...> text,
                    Arguments&&... arguments) {
    findings_.push_back({severity, subject});
    if (words_harmless()) findings_.back().text = fmt::format(text, std::forward<Arguments>(arguments)...);
  }
  void add(Finding finding) { findings_.push_back(std::move(finding)); }
  void clear() { findings_.clear(); }

  [[nodiscard]] bool words_harmless() const { return wording_ == Wording::kAll; }
  [[nodiscard]] const Findings& all() const { return findings_; }

 private:
  static constexpr std::size_t kUsualMost = 8;

  Wording wording_;
  Findings findings_;
};

}  // namespace nadir::pipeline
