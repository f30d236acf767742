#include "kernels/fail_safe_backend.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace nadir::kernels {
namespace {

class FailSafeBackend final : public Backend {
 public:
  FailSafeBackend(std::unique_ptr<Backend> first, std::function<std::unique_ptr<Backend>()> make_second)
      : Backend(first->layout()), inner_(std::move(first)), make_second_(std::move(make_second)) {}

  [[nodiscard]] std::string name() const override { return inner_->name(); }
  [[nodiscard]] bool is_on_device() const override { return inner_->is_on_device(); }
  [[nodiscard]] const TileMemory& tile_memory() const override { return inner_->tile_memory(); }
  void download(GreyView on_device, std::span<std::uint8_t> to) override {
    attempt([&] { inner_->download(on_device, to); });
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
    return false;
  }

  void run_prepare(GreyView frame) override {
    if (!attempt([&] { inner_->prepare(frame); })) inner_->prepare(frame);
  }
  void run_prepare_from_device(GreyView frame) override {
    if (is_on_device()) attempt([&] { inner_->prepare_from_device(frame); });
  }
  void on_new_keyframe() override { inner_->keep_as_keyframe(corners()); }
  void run_alignment(std::span<const TileSearch> searches, std::span<TileAlignment> tiles) override {
    if (!attempt([&] { std::ranges::copy(inner_->align_tiles(searches), tiles.begin()); }))
      std::ranges::fill(tiles, TileAlignment());
  }
  // The second back end starts with no tile found.
  void run_finding() override {
    attempt([&] { inner_->find_tiles(*tile_memory().forecast); });
  }
  void run_weighing(const algebra::Weighing& how, algebra::NormalEquations& sums) override {
    if (!attempt([&] { sums = inner_->weigh_tiles(how); })) sums = {};
  }
  void run_conclusion(const algebra::Conclusion& conclusion) override {
    attempt([&] { inner_->conclude_tiles(conclusion); });
  }
  void copy_equations(std::span<Batch<algebra::Equations>> to) override {
    if (!attempt([&] { std::ranges::copy(inner_->fetch_equations(), to.begin()); }))
      std::ranges::fill(to, Batch<algebra::Equations>());
  }
  GainProducts run_gain_products(const GainRequest& request) override {
    GainProducts products;
    attempt([&] { products = inner_->gain_products(request); });
    return products;
  }

  std::unique_ptr<Backend> inner_;
  std::function<std::unique_ptr<Backend>()> make_second_;
};

}  // namespace

std::unique_ptr<Backend> make_fail_safe_backend(std::unique_ptr<Backend> first,
                                                std::function<std::unique_ptr<Backend>()> make_second) {
  return std::make_unique<FailSafeBackend>(std::move(first), std::move(make_second));
}

}  // namespace nadir::kernels
