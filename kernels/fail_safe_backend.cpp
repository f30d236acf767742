#include "kernels/fail_safe_backend.hpp"

#include <algorithm>
#include <stdexcept>
#include <type_traits>
#include <utility>

namespace nadir::kernels {
namespace {

class FailSafeBackend final : public Backend {
 public:
  FailSafeBackend(std::unique_ptr<Backend> first, std::function<std::unique_ptr<Backend>()> make_second)
      : Backend(first->layout()), inner_(std::move(first)), make_second_(std::move(make_second)) {}

  [[nodiscard]] std::string name() const override { return inner_->name(); }
  [[nodiscard]] bool is_on_device() const override { return inner_->is_on_device(); }
  void set_mask(const Mask& mask) override {
    mask_ = mask;
    attempt([&] { inner_->set_mask(mask); });
  }
  // The second back end starts with no tile found.
  TileStates fetch_tiles() override {
    return from_either([&] { return inner_->fetch_tiles(); });
  }
  std::span<const Batch<algebra::Equations>> fetch_equations() override {
    return from_either([&] { return inner_->fetch_equations(); });
  }
  GreyView fetch_probe() override {
    return from_either([&] { return inner_->fetch_probe(); });
  }
  void time_gpu_stages(GpuCosts* costs) override {
    attempt([&] { inner_->time_gpu_stages(costs); });
  }
  void copy_level(int level, std::span<Pixel> to) override {
    if (!attempt([&] { inner_->copy_level(level, to); })) inner_->copy_level(level, to);
  }

 private:
  /// Returns false if it had to change over.
  template <typename Work>
  bool attempt(const Work& work) {
    try {
      work();
      return true;
    } catch (const std::runtime_error& error) {
      if (!make_second_) throw;
      set_warning(error.what());
    }
    inner_ = std::exchange(make_second_, nullptr)();
    inner_->set_mask(mask_);
    return false;
  }

  template <typename Work>
  std::invoke_result_t<Work> from_either(const Work& work) {
    std::invoke_result_t<Work> result;
    return attempt([&] { result = work(); }) ? result : work();
  }

  void run_prepare(GreyView frame) override {
    if (!attempt([&] { inner_->prepare(frame); })) inner_->prepare(frame);
  }
  void run_prepare_from_device(GreyView frame, GreyView probe) override {
    if (is_on_device()) attempt([&] { inner_->prepare_from_device(frame, probe); });
  }
  void take_keys(std::span<const Batch<KeyTile>> keys) override {
    attempt([&] { inner_->set_keys(keys); });
  }
  void on_new_keyframe() override {
    attempt([&] { inner_->keep_as_keyframe(corners()); });
  }
  void run_alignment(std::span<const TileSearch> searches, std::span<TileAlignment> tiles) override {
    if (!attempt([&] { std::ranges::copy(inner_->align_tiles(searches), tiles.begin()); }))
      std::ranges::fill(tiles, TileAlignment());
  }
  void run_finding(const Forecast& forecast) override {
    attempt([&] { inner_->find_tiles(forecast); });
  }
  void run_weighing(const algebra::Weighing& how, algebra::NormalEquations& sums) override {
    if (!attempt([&] { sums = inner_->weigh_tiles(how); })) sums = {};
  }
  Census run_conclusion(const algebra::Conclusion& conclusion) override {
    return from_either([&] { return inner_->conclude_tiles(conclusion); });
  }
  GainProducts run_gain_products(const GainRequest& request) override {
    GainProducts products;
    attempt([&] { products = inner_->gain_products(request); });
    return products;
  }

  std::unique_ptr<Backend> inner_;
  std::function<std::unique_ptr<Backend>()> make_second_;
  Mask mask_;
};

}  // namespace

std::unique_ptr<Backend> make_fail_safe_backend(std::unique_ptr<Backend> first,
                                                std::function<std::unique_ptr<Backend>()> make_second) {
  return std::make_unique<FailSafeBackend>(std::move(first), std::move(make_second));
}

}  // namespace nadir::kernels
