#include <mutex>

#include "python/bindings/parts.hpp"

namespace nadir::python {
namespace {

using Triple = std::array<double, 3>;

/// Lets Python's threads take turns at an Estimator.
class SharedEstimator {
 public:
  SharedEstimator(const Calibration& calibration, const SettingTexts& settings)
      : estimator_(calibration, with_changes({}, settings)) {}

  bool add_imu(std::int64_t stamp, const Triple& rate, const Triple& force) {
    const ImuSample sample{Time(stamp), Vector3(rate.data()), Vector3(force.data())};
    return in_turn([&](Estimator& e) { return e.add_imu(sample); });
  }
  bool add_range(std::int64_t stamp, double range, const Triple& direction) {
    return in_turn(
        [&](Estimator& e) { return e.add_range({Time(stamp), range, Vector3(direction.data())}); });
  }
  bool add_pressure(std::int64_t stamp, double pressure) {
    return in_turn([&](Estimator& e) { return e.add_pressure({Time(stamp), pressure}); });
  }
  bool add_landed(std::int64_t stamp, bool is_landed) {
    return in_turn([&](Estimator& e) { return e.add_landed({Time(stamp), is_landed}); });
  }
  std::int64_t imu_horizon(std::int64_t stamp) {
    return in_turn([&](Estimator& e) { return e.imu_horizon(Time(stamp)); }).count();
  }
  nb::tuple add_frame(std::int64_t stamp, const Pixels& pixels) {
    const GreyView view = view_of(pixels);
    return row_of(without_gil([&](Estimator& e) { return e.add_frame(Time(stamp), view); }));
  }
  nb::tuple add_missing_frame(std::int64_t stamp) {
    return row_of(without_gil([&](Estimator& e) { return e.add_missing_frame(Time(stamp)); }));
  }
  nb::tuple estimate_at(std::int64_t now) {
    return row_of(in_turn([&](Estimator& e) { return e.estimate_at(Time(now)); }));
  }
  nb::tuple last_frame() {
    const FrameInfo info = in_turn([](Estimator& e) { return e.last_frame(); });
    const auto triple = [](const Vector3& v) { return Triple{v.x(), v.y(), v.z()}; };
    return nb::make_tuple(info.inertial.exposure.count(), info.is_repeated,
                          triple(info.inertial.gyroscope_bias), triple(info.inertial.accelerometer_bias),
                          info.inertial.tilt_sigma);
  }
  nb::list rig_faults() {
    nb::list faults;
    for (const Finding& fault :
         in_turn([](Estimator& e) { return std::vector(e.rig_faults().begin(), e.rig_faults().end()); }))
      faults.append(nb::make_tuple(text_of(fault.subject), text_of(fault.text)));
    return faults;
  }
  std::string backend_name() {
    return in_turn([](Estimator& e) { return e.backend_name(); });
  }
  std::string backend_warning() {
    return in_turn([](Estimator& e) { return e.backend_warning(); });
  }

 private:
  /// Whoever has the turn never waits for the GIL, so the two cannot deadlock.
  template <typename Work>
  std::invoke_result_t<Work, Estimator&> in_turn(const Work& work) {
    const std::scoped_lock lock(turn_);
    return work(estimator_);
  }
  template <typename Work>
  Estimate without_gil(const Work& work) {
    const nb::gil_scoped_release released;
    return in_turn(work);
  }

  std::mutex turn_;
  Estimator estimator_;
};

}  // namespace

void bind_estimator(nb::module_& core) {
  nb::class_<SharedEstimator>(core, "Estimator")
      .def(nb::init<const Calibration&, const SettingTexts&>())
      .def("add_imu", &SharedEstimator::add_imu)
      .def("add_range", &SharedEstimator::add_range)
      .def("add_pressure", &SharedEstimator::add_pressure)
      .def("add_landed", &SharedEstimator::add_landed)
      .def("imu_horizon", &SharedEstimator::imu_horizon)
      .def("add_frame", &SharedEstimator::add_frame)
      .def("add_missing_frame", &SharedEstimator::add_missing_frame)
      .def("estimate_at", &SharedEstimator::estimate_at)
      .def("last_frame", &SharedEstimator::last_frame)
      .def("rig_faults", &SharedEstimator::rig_faults)
      .def("backend_name", &SharedEstimator::backend_name)
      .def("backend_warning", &SharedEstimator::backend_warning);
}

}  // namespace nadir::python
