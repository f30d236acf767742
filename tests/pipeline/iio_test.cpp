// IIO devices, played by a folder and a pipe.

#include <fcntl.h>
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <sys/stat.h>

#include "pipeline/live/clock.hpp"
#include "pipeline/live/iio/iio_imu.hpp"
#include "tests/support/files.hpp"
#include "tests/support/maths.hpp"

namespace nadir::test {
namespace {

using namespace std::chrono_literals;
using pipeline::IioChannel;

RC_GTEST_PROP(IioChannel, ReadsBackAnyValueInAnyLayout, ()) {
  const int bytes = *rc::gen::element(1, 2, 4, 8);
  const int bits = *rc::gen::inRange(2, std::min(8 * bytes, 62) + 1);
  const int shift = *rc::gen::inRange(0, 8 * bytes - bits + 1);
  const bool big_endian = *rc::gen::arbitrary<bool>();
  const std::int64_t value = *rc::gen::resize(100, rc::gen::inRange(-(1LL << (bits - 1)), 1LL << (bits - 1)));
  const std::uint64_t mask = ((1ULL << bits) - 1) << shift;
  const std::uint64_t stored = ((static_cast<std::uint64_t>(value) << shift) & mask) | ~mask;
  std::vector<std::uint8_t> record(bytes);
  for (int i = 0; i < bytes; ++i) record[big_endian ? bytes - 1 - i : i] = stored >> (8 * i);
  const std::string type = fmt::format("{}e:s{}/{}>>{}", big_endian ? 'b' : 'l', bits, 8 * bytes, shift);
  RC_ASSERT(IioChannel::of_type(type).read(record) == value);
}

TEST(IioChannel, RefusesWhatItCannotRead) {
  for (const char* type :
       {"", "le:s16/16X4>>0", "le:s24/16>>0", "le:s12/16>>5", "le:s16/24>>0", "me:s16/16>>0"})
    EXPECT_THROW(IioChannel::of_type(type), std::runtime_error) << type;
}

class Iio : public testing::Test, public Scratch {
 protected:
  /// `elements` is buffer0, or an older kernel's scan_elements. Returns the device's end of its node.
  pipeline::Descriptor add_device(int number, const std::string& name,
                                  const std::vector<std::string>& sensors, const std::string& elements) {
    const std::string folder = fmt::format("sys/iio:device{}/", number);
    std::filesystem::create_directories(path() / folder / elements);
    std::filesystem::create_directories(path() / folder / "buffer");
    write(folder + "name", name + "\n");
    write(folder + "current_timestamp_clock", "realtime\n");
    write(folder + "sampling_frequency", "10\n");
    write(folder + "sampling_frequency_available", "104.000 208.000 416.000\n");
    int index = 0;
    const auto add_channel = [&](const std::string& channel, const char* type) {
      const std::string stem = fmt::format("{}{}/{}", folder, elements, channel);
      write(stem + "_en", "1\n");
      write(stem + "_type", type);
      write(stem + "_index", std::to_string(index += 2));
    };
    add_channel("in_temp", "le:s16/16>>0\n");
    for (const std::string& sensor : sensors) {
      for (const char* axis : {"_x", "_y", "_z"}) add_channel(sensor + axis, "be:s16/16>>0\n");
      write(folder + sensor + "_scale", sensor == "in_accel" ? "0.01\n" : "0.001\n");
    }
    write(folder + "in_accel_z_offset", "100\n");
    add_channel("in_timestamp", "le:s64/64>>0\n");
    const std::filesystem::path node = path() / fmt::format("iio:device{}", number);
    mkfifo(node.c_str(), 0600);
    return pipeline::Descriptor(open(node.c_str(), O_RDWR));
  }

  static void send(const pipeline::Descriptor& device, const std::vector<int>& values, Time stamp) {
    std::vector<std::uint8_t> record;
    for (const int value : values)
      record.insert(record.end(), {static_cast<std::uint8_t>(value >> 8), static_cast<std::uint8_t>(value)});
    record.resize((record.size() + 7) / 8 * 8);
    for (int i = 0; i < 8; ++i) record.push_back(stamp.count() >> (8 * i));
    ASSERT_EQ(::write(device.get(), record.data(), record.size()), std::ssize(record));
  }

  /// Calls `feed` with stamps of a counter that is 40 s ahead and runs fast, until a sample comes out.
  ImuSample first_sample(const std::string& name, const std::function<void(Time)>& feed) {
    pipeline::Telemetry telemetry;
    pipeline::Outlook outlook;
    pipeline::Inbox inbox(telemetry, outlook);
    const Time start = pipeline::monotonic_now();
    const std::jthread reader =
        pipeline::start_iio_imu(name, 200, inbox, telemetry, {path() / "sys", path()});
    pipeline::Samples samples;
    for (int i = 0; i < 1000 && samples.empty(); ++i) {
      feed(start + 40s + (pipeline::monotonic_now() - start) * 1001 / 1000);
      std::this_thread::sleep_for(20ms);
      inbox.take_samples(samples);
    }
    EXPECT_GE(samples.imu.at(0).stamp, start);
    EXPECT_LE(samples.imu.at(0).stamp, pipeline::monotonic_now());
    return samples.imu.at(0);
  }
};

TEST_F(Iio, SetsOneDeviceUpAndScalesItsSamples) {
  const pipeline::Descriptor device = add_device(3, "mpu9250", {"in_accel", "in_anglvel"}, "buffer0");
  std::filesystem::create_directories(path() / "sys/iio:device3/trigger");
  std::filesystem::create_directories(path() / "sys/trigger0");
  write("sys/iio:device3/trigger/current_trigger", "\n");
  write("sys/trigger0/name", "mpu9250-dev3\n");
  const ImuSample sample =
      first_sample("mpu9250", [&](Time stamp) { send(device, {10, -20, 881, 300, -400, 500}, stamp); });
  EXPECT_TRUE(sample.specific_force.isApprox(Vector3(0.1, -0.2, 9.81)));
  EXPECT_TRUE(sample.rate.isApprox(Vector3(0.3, -0.4, 0.5)));
  EXPECT_EQ(read("sys/iio:device3/sampling_frequency"), "208.000");
  EXPECT_EQ(read("sys/iio:device3/current_timestamp_clock"), "monotonic\n");
  EXPECT_EQ(read("sys/iio:device3/trigger/current_trigger"), "mpu9250-dev3");
  EXPECT_EQ(read("sys/iio:device3/buffer0/in_temp_en"), "0");
  EXPECT_EQ(read("sys/iio:device3/buffer0/enable"), "0");
}

TEST_F(Iio, PairsTwoDevices) {
  const pipeline::Descriptor gyroscope = add_device(0, "lsm6dso_gyro", {"in_anglvel"}, "scan_elements");
  const pipeline::Descriptor accelerometer = add_device(1, "lsm6dso_accel", {"in_accel"}, "scan_elements");
  const ImuSample sample = first_sample("lsm6dso", [&](Time stamp) {
    send(accelerometer, {10, -20, 881}, stamp);
    send(gyroscope, {300, -400, 500}, stamp);
  });
  EXPECT_TRUE(sample.specific_force.isApprox(Vector3(0.1, -0.2, 9.81)));
  EXPECT_TRUE(sample.rate.isApprox(Vector3(0.3, -0.4, 0.5)));
}

TEST_F(Iio, FindsNvidiasBmi088AndWidensItsRanges) {
  const pipeline::Descriptor accelerometer = add_device(0, "accelerometer", {"in_accel"}, "scan_elements");
  const pipeline::Descriptor gyroscope = add_device(1, "gyroscope", {"in_anglvel"}, "scan_elements");
  write("sys/iio:device0/in_accel_scale_available", "0.010000 0.080000 0.020000\n");
  write("sys/iio:device1/in_anglvel_scale_available", "0.004 0.001\n");
  const ImuSample sample = first_sample("bmi088", [&](Time stamp) {
    send(accelerometer, {10, -20, 25}, stamp);
    send(gyroscope, {300, -400, 500}, stamp);
  });
  EXPECT_EQ(read("sys/iio:device0/in_accel_scale"), "0.080000");
  EXPECT_TRUE(sample.specific_force.isApprox(Vector3(0.8, -1.6, 10)));
  EXPECT_TRUE(sample.rate.isApprox(Vector3(1.2, -1.6, 2)));
}

}  // namespace
}  // namespace nadir::test
