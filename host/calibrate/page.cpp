#include <fmt/core.h>

#include <algorithm>

#include "host/calibrate/outputs.hpp"
#include "host/output/json.hpp"
#include "observers/median.hpp"

namespace nadir::host {
namespace {

constexpr int kColumns = 16;
constexpr int kRows = 12;
constexpr std::size_t kAmpleSightings = 20;  // in a cell
constexpr double kMagnification = 50;

constexpr std::string_view kHead = R"(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>Nadir calibration</title>
<style>
  body { max-width: 1280px; margin: 0 auto; padding: 20px; color: #1b2430; font: 14px/1.4 system-ui, sans-serif; }
  main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(480px, 100%), 1fr)); gap: 12px; }
  figure { margin: 0; }
  pre { white-space: pre-wrap; }
  path { fill: none; stroke: #ffd600; stroke-width: 2px; vector-effect: non-scaling-stroke; }
  circle { fill: #ffd600; }
</style>
<h1>Nadir calibration</h1>
)";

std::string as_text(std::string_view text) {
  std::string safe;
  for (const char c : text) safe += c == '<' || c == '&' ? fmt::format("&#{};", int{c}) : std::string(1, c);
  return safe;
}

}  // namespace

std::string calibration_page(const pipeline::RigFit& fit, const GreyImage& picture,
                             const std::string& values) {
  const Eigen::Array2d side(picture.width / double{kColumns}, picture.height / double{kRows});
  std::vector<std::array<std::vector<double>, 2>> cells(std::size_t{kColumns} * kRows);
  for (const auto& [place, error] : fit.errors) {
    const Eigen::Array2i cell =
        (place.array() / side).cast<int>().max(0).min(Eigen::Array2i(kColumns - 1, kRows - 1));
    for (int axis = 0; axis < 2; ++axis)
      cells[cell.y() * kColumns + cell.x()].at(axis).push_back(error[axis]);
  }
  std::string coverage;
  std::string residuals;
  for (int i = 0; i < kColumns * kRows; ++i) {
    auto& [right, down] = cells[i];
    const Eigen::Array2d corner = side * Eigen::Array2i(i % kColumns, i / kColumns).cast<double>();
    const std::string_view colour = right.size() < kAmpleSightings ? "#f9a825" : "#2e7d32";
    coverage += fmt::format(
        R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}" opacity="0.4"><title>{}</title></rect>)",
        corner.x(), corner.y(), side.x(), side.y(), right.empty() ? "#c62828" : colour, right.size());
    if (right.size() < kAmpleSightings) continue;
    residuals += fmt::format(
        R"(<circle cx="{0:.1f}" cy="{1:.1f}" r="{2:.1f}"/><path d="M{0:.1f} {1:.1f}l{3:.1f} {4:.1f}"/>)",
        corner.x() + side.x() / 2, corner.y() + side.y() / 2, side.x() / 16,
        kMagnification * median_of(right), kMagnification * median_of(down));
  }
  const auto figure = [&, image = picture.pixels.empty() ? "" : image_url(picture)](
                          std::string_view marks, std::string_view caption) {
    return fmt::format(
        R"(<figure><svg viewBox="0 0 {0} {1}"><image width="{0}" height="{1}" href="{2}"/>{3}</svg><figcaption>{4}</figcaption></figure>)",
        picture.width, picture.height, image, marks, caption);
  };
  return fmt::format(
      "{}<p>{}</p>\n<main>\n{}\n{}\n</main>\n<pre>{}</pre>\n", kHead,
      fit.advice.empty() ? "The calibration is determined."
                         : as_text("No calibration was written: " + fit.advice + "."),
      figure(coverage, fmt::format("Coverage. Green has {} sightings or more, amber fewer, and red none.",
                                   kAmpleSightings)),
      figure(residuals, fmt::format("The median residual, drawn {} times as long. A pattern means that the "
                                    "lens model does not fit.",
                                    kMagnification)),
      as_text(values));
}

}  // namespace nadir::host
