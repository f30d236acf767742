// compare_backends RECORDING: whether cuda agrees with cpu on it, at the default width and dense.

#include <fmt/core.h>

#include <iostream>
#include <span>

#include "bench/gpu/agreement.hpp"
#include "nadir/settings.hpp"
#include "pipeline/offline/recording/recording.hpp"

int main(int argc, char** argv) try {
  if (argc != 2) throw nadir::InputError("expected one argument, an EuRoC folder");
  bool agrees = true;
  for (const int width : {nadir::Settings().working_width, nadir::kLargestImageSide}) {
    nadir::pipeline::Recording recording(std::span(argv, 2)[1]);
    const nadir::bench::Agreement found = nadir::bench::compare_backends(recording, width);
    fmt::print(
        "{}: cuda is {:.3f} mm/s RMS from cpu, and {:.3f} at most, in {} of {} frames; only one has a "
        "velocity in {}; from device frames {} differ{}\n",
        width == nadir::kLargestImageSide ? "dense" : "default width", 1e3 * found.rms, 1e3 * found.worst,
        found.compared, found.frames, found.one_sided, found.unlike_on_device,
        found.holds() ? "" : " (FAILED)");
    agrees = agrees && found.holds();
  }
  return agrees ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
