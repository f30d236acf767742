#pragma once

#include <chrono>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kernels/layout.hpp"
#include "kernels/results.hpp"
#include "kernels/tile_stages.hpp"
#include "parallel/workers.hpp"

namespace nadir::kernels {

/// How long the caller has waited for each stage in all. A GPU prepares while its caller goes on, so that
/// work shows in the alignment's time, as does all other work on the tiles.
struct StageTimes {
  std::chrono::nanoseconds prepare{};
  std::chrono::nanoseconds align{};
  std::chrono::nanoseconds gain_products{};
};

/// Holds three prepared frames (current, previous, keyframe) and the keyframe's tiles wherever it computes.
/// Calls are synchronous. Arguments that do not fit the layout throw std::invalid_argument.
/// A frame's tiles are found, then weighed as often as the fit needs, and concluded if it succeeds.
class Backend : public algebra::TileEquations {
 public:
  /// Such as "cpu (AVX2)".
  [[nodiscard]] virtual std::string name() const = 0;
  [[nodiscard]] const Layout& layout() const { return layout_; }

  /// Bins, undistorts and smooths `frame` into a pyramid, which becomes the current one.
  void prepare(GreyView frame);
  /// The same for pixels in the CUDA device's memory, which only that back end takes.
  void prepare_from_device(GreyView frame);
  /// Copies pixels from that memory to the host, where they get no padding.
  virtual void download(GreyView on_device, std::span<std::uint8_t> to);
  /// Tiles may lie anywhere, so that they can follow the scene; there are as many as the grid has.
  void keep_as_keyframe(std::span<const Corner> tiles);
  /// Valid until the next call that computes.
  [[nodiscard]] virtual const TileMemory& tile_memory() const = 0;
  /// Plans each tile's search, aligns it in the current frame, and forms its place and its equations.
  void find_tiles(const Forecast& forecast);
  const algebra::NormalEquations& weigh_tiles(const algebra::Weighing& how) final;
  std::span<const Batch<algebra::Equations>> fetch_equations() final;
  /// Updates each tile's outcome with its sighting.
  void conclude_tiles(const algebra::Conclusion& conclusion);
  /// The alignment alone, with searches of the caller's. Valid until the next call.
  std::span<const TileAlignment> align_tiles(std::span<const TileSearch> searches);
  /// Compares the current frame with the previous one.
  GainProducts gain_products(const GainRequest& request);
  [[nodiscard]] virtual bool is_on_device() const { return false; }
  /// Of the current pyramid, with the level's stride. `to` must hold Level::pixels.
  virtual void copy_level(int level, std::span<Pixel> to) = 0;
  /// Why it took the place of the one that was wanted, or empty.
  [[nodiscard]] const std::string& warning() const { return warning_; }
  void set_warning(std::string warning) { warning_ = std::move(warning); }
  [[nodiscard]] const StageTimes& times() const { return times_; }

 protected:
  static constexpr int kSlots = 3;
  struct Slots {
    int current = 0;
    int previous = 0;
    int key = 0;
  };

  explicit Backend(const Layout& layout);
  [[nodiscard]] Slots slots() const { return slots_; }
  [[nodiscard]] std::span<const Corner> corners() const { return corners_; }
  virtual void run_alignment(std::span<const TileSearch> searches, std::span<TileAlignment> tiles) = 0;

 private:
  void begin_frame(GreyView frame);
  virtual void run_prepare(GreyView frame) = 0;
  virtual void run_prepare_from_device(GreyView frame);
  virtual void on_new_keyframe() {}
  virtual void run_finding() = 0;
  virtual void run_weighing(const algebra::Weighing& how, algebra::NormalEquations& sums) = 0;
  virtual void run_conclusion(const algebra::Conclusion& conclusion) = 0;
  virtual void copy_equations(std::span<Batch<algebra::Equations>> to) = 0;
  virtual GainProducts run_gain_products(const GainRequest& request) = 0;

  Layout layout_;
  Slots slots_;
  std::vector<Corner> corners_;
  std::vector<TileAlignment> tiles_;
  algebra::NormalEquations sums_;
  std::vector<Batch<algebra::Equations>> equations_;
  StageTimes times_;
  std::string warning_;
};

std::unique_ptr<Backend> make_reference_backend(const Layout& layout, Remap remap);
std::unique_ptr<Backend> make_cpu_backend(const Layout& layout, Remap remap,
                                          parallel::Workers& workers = parallel::Workers::alone());
/// Throws std::runtime_error when a CUDA call fails.
std::unique_ptr<Backend> make_cuda_backend(const Layout& layout, const Remap& remap);

/// Why the CUDA back end cannot run here; empty when it can.
std::string cuda_obstacle();

}  // namespace nadir::kernels
