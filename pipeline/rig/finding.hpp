#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace nadir::pipeline {

enum class Verdict : std::uint8_t {
  kSound,
  kUnknown,  ///< the recording does not tell
  kAdvice,
  kFault,
};

constexpr std::string_view name_of(Verdict verdict) {
  if (verdict == Verdict::kSound) return "ok";
  if (verdict == Verdict::kUnknown) return "unknown";
  return verdict == Verdict::kAdvice ? "advice" : "FAULT";
}

/// One thing about a rig, in plain words and with the fix.
struct Finding {
  Verdict verdict = Verdict::kSound;
  std::string_view subject;
  std::string text;
  double harm = 0;  ///< the relative error of the velocity that it may cause unseen; 1 or more for any
};

using Findings = std::vector<Finding>;

}  // namespace nadir::pipeline
