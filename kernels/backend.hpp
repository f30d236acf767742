#pragma once

#include <array>
#include <chrono>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kernels/gpu.hpp"
#include "kernels/layout.hpp"
#include "kernels/plane_cells.hpp"
#include "kernels/results.hpp"
#include "parallel/workers.hpp"

namespace nadir::kernels {

/// How long the caller has waited for each stage in all. A GPU prepares while its caller goes on, so that
/// work shows in the alignment's time, as does all other work on the tiles.
struct StageTimes {
  std::chrono::nanoseconds prepare{};
  std::chrono::nanoseconds align{};
  std::chrono::nanoseconds gain_products{};
};

/// Each tile as the last frame has left it. Valid until the next call that computes.
struct TileStates {
  const Batch<Place>* places = nullptr;
  const Batch<algebra::Sighting<float>>* sightings = nullptr;
  const Batch<Outcome>* outcomes = nullptr;
};

/// Holds three prepared frames (current, previous, keyframe) and the keyframe's tiles wherever it computes.
/// What a call returns is complete. Arguments that do not fit the layout throw std::invalid_argument.
/// A frame's tiles are found, then weighed as often as the fit needs, and concluded if it succeeds.
/// Only sums come back from that, and the tiles themselves only when they are fetched.
class Backend : public algebra::TileEquations {
 public:
  /// Such as "cpu (AVX2)".
  [[nodiscard]] virtual std::string name() const = 0;
  [[nodiscard]] const Layout& layout() const { return layout_; }

  /// Bins, undistorts and smooths `frame` into a pyramid, which becomes the current one.
  void prepare(GreyView frame);
  /// The same for pixels in the CUDA device's memory, which only that back end takes. They are in use until
  /// fetch_probe has returned. `probe` is a few of their rows.
  void prepare_from_device(GreyView frame, GreyView probe);
  /// Those rows on the host, or no pixels if they are lost. After any other result, it costs no wait.
  virtual GreyView fetch_probe() { return {}; }
  /// The mask's tables must last, and it must be set again when `fixed` has changed. The counts cannot
  /// change.
  virtual void set_mask(const Mask& mask) = 0;
  /// For the next keyframe, or to amend the present one's.
  void set_keys(std::span<const Batch<KeyTile>> keys);
  /// Tiles may lie anywhere, so that they can follow the scene; there are as many as the grid has.
  void keep_as_keyframe(std::span<const Corner> tiles);
  /// Plans each tile's search, aligns it in the current frame, forms its equations, and masks it if need be.
  void find_tiles(const Forecast& forecast);
  const algebra::NormalEquations& weigh_tiles(const algebra::Weighing& how) final;
  /// Updates each tile's outcome with its sighting, and notes where the frame shows the plane.
  Census conclude_tiles(const algebra::Conclusion& conclusion);
  virtual TileStates fetch_tiles() = 0;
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
  /// A GPU adds what its stages cost to `costs` from now on, which slows it a little. Null ends that.
  virtual void time_gpu_stages(GpuCosts* /*costs*/) {}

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
  [[nodiscard]] GainJob job_for(const GainRequest& request) const;
  virtual void run_alignment(std::span<const TileSearch> searches, std::span<TileAlignment> tiles) = 0;

 private:
  void begin_frame(GreyView frame);
  virtual void run_prepare(GreyView frame) = 0;
  virtual void run_prepare_from_device(GreyView frame, GreyView probe);
  virtual void take_keys(std::span<const Batch<KeyTile>> keys) = 0;
  virtual void on_new_keyframe() = 0;
  virtual void run_finding(const Forecast& forecast) = 0;
  virtual void run_weighing(const algebra::Weighing& how, algebra::NormalEquations& sums) = 0;
  virtual Census run_conclusion(const algebra::Conclusion& conclusion) = 0;
  virtual GainProducts run_gain_products(const GainRequest& request) = 0;

  Layout layout_;
  Slots slots_;
  std::array<bool, kSlots> has_plane_{};  // see GainJob
  std::vector<Corner> corners_;
  std::vector<TileAlignment> tiles_;
  algebra::NormalEquations sums_;
  StageTimes times_;
  std::string warning_;
};

std::unique_ptr<Backend> make_reference_backend(const Layout& layout, Remap remap);
std::unique_ptr<Backend> make_cpu_backend(const Layout& layout, Remap remap,
                                          parallel::Workers& workers = parallel::Workers::alone());
/// Throws std::runtime_error when a CUDA call fails.
std::unique_ptr<Backend> make_cuda_backend(const Layout& layout, const Remap& remap);
/// With another limit on its waits than kGpuPatience, as under a sanitizer.
std::unique_ptr<Backend> make_patient_cuda_backend(const Layout& layout, const Remap& remap,
                                                   std::chrono::nanoseconds patience);

}  // namespace nadir::kernels
