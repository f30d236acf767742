#pragma once

#include <chrono>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kernels/layout.hpp"
#include "kernels/results.hpp"
#include "parallel/workers.hpp"

namespace nadir::kernels {

/// How long the caller has waited for each stage in all. A GPU prepares while its caller goes on, so that
/// work shows in the alignment's time.
struct StageTimes {
  std::chrono::nanoseconds prepare{};
  std::chrono::nanoseconds align{};
  std::chrono::nanoseconds gain_products{};
};

/// Holds three prepared frames (current, previous, keyframe) wherever it computes, and returns only
/// small sums. Calls are synchronous. Arguments that do not fit the layout throw std::invalid_argument.
class Backend {
 public:
  Backend(const Backend&) = delete;
  Backend(Backend&&) = delete;
  Backend& operator=(const Backend&) = delete;
  Backend& operator=(Backend&&) = delete;
  virtual ~Backend() = default;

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
  /// Finds each of the keyframe's tiles in the current frame. Valid until the next call.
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

 private:
  void begin_frame(GreyView frame);
  virtual void run_prepare(GreyView frame) = 0;
  virtual void run_prepare_from_device(GreyView frame);
  virtual void on_new_keyframe() {}
  virtual void run_alignment(std::span<const TileSearch> searches, std::span<TileAlignment> tiles) = 0;
  virtual GainProducts run_gain_products(const GainRequest& request) = 0;

  Layout layout_;
  Slots slots_;
  std::vector<Corner> corners_;
  std::vector<TileAlignment> tiles_;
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
