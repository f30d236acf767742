// One IMU's samples, as each tool writes them, and as a power cut leaves them.

#include "pipeline/offline/recording/imu_table.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/support/files.hpp"

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr int kRows = 300;
constexpr Time kFirst = 1'750'000'000s;

/// `row` is a format for the row's number, and its stamp: whole seconds, milliseconds in that second, and
/// milliseconds from the first.
std::string table(std::string_view header, std::string_view row) {
  std::string text = std::string(header) + '\n';
  for (int i = 0; i < kRows; ++i)
    text +=
        fmt::format(fmt::runtime(row), i, 1'750'000'000 + i / 200, 5 * (i % 200), 5 * i, 40 + i / 200) + '\n';
  return text;
}

std::string plain() { return table("t,gx,gy,gz,ax,ay,az", "{1}.{2:03},0.1,0.2,0.3,1,2,9.80665"); }

struct Read {
  std::vector<ImuSample> samples;
  std::vector<std::string> warnings;

  explicit Read(std::string_view text, std::string_view accelerometer = "") {
    test::Scratch scratch;
    const ImuFiles files{scratch.write("imu.csv", text),
                         accelerometer.empty() ? "" : scratch.write("accel.csv", accelerometer)};
    const ImuTable::Summary summary = ImuTable(files).summarise();
    warnings = summary.warnings;
    ImuTable reader(files);
    reader.space_bursts(summary.burst_gap);
    while (const std::optional<ImuSample> sample = reader.next()) samples.push_back(*sample);
  }

  /// The largest error of a value, or of a stamp in milliseconds.
  [[nodiscard]] double error(Time first = kFirst) const {
    double worst = samples.size() == kRows ? 0 : HUGE_VAL;
    for (const auto& [stamp, rate, force] : samples) {
      worst = std::max({worst, (rate - Vector3(0.1, 0.2, 0.3)).norm(),
                        (force - Vector3(1, 2, 9.80665)).norm(), 1e3 * std::abs(to_seconds(stamp - first))});
      first += 5ms;
    }
    return worst;
  }
};

TEST(ImuTable, ReadsEachToolsColumnsUnitsAndStamps) {
  const std::vector<std::pair<std::string, std::string>> tools{
      {"timestamp_ns,accel_x_mps2,accel_y_mps2,accel_z_mps2,gyro_x_rads,gyro_y_rads,gyro_z_rads",
       "{1}{2:03}000000,1,2,9.80665,0.1,0.2,0.3"},
      {"Time (s),Gyroscope X (deg/s),Gyroscope Y (°/s),gyro_z_dps,Accelerometer X (g),acc_y_mg,az [g]",
       "{1}.{2:03},5.72958,11.45916,17.18873,0.101972,203.943,1"},
      {"timestamp,gyro_rad[0],gyro_rad[1],gyro_rad[2],gyro_integral_dt,accelerometer_timestamp_relative,"
       "accelerometer_m_s2[0],accelerometer_m_s2[1],accelerometer_m_s2[2]",
       "{1}{2:03}000,0.1,0.2,0.3,5000,0,1,2,9.80665"},
      {"timestamp,SCALED_IMU.time_boot_ms,SCALED_IMU.xacc,SCALED_IMU.yacc,SCALED_IMU.zacc,SCALED_IMU.xgyro,"
       "SCALED_IMU.ygyro,SCALED_IMU.zgyro",
       "{0},{1}{2:03},101.972,203.943,1000,100,200,300"},
      {"%time,field.header.stamp,field.orientation.x,field.angular_velocity.x,field.angular_velocity.y,field."
       "angular_velocity.z,"
       "field.angular_velocity_covariance0,field.linear_acceleration.x,field.linear_acceleration.y,field."
       "linear_acceleration.z",
       "{0},{1}{2:03}000000,7,0.1,0.2,0.3,7,1,2,9.80665"},
      {"__time,/imu/angular_velocity/x,/imu/angular_velocity/y,/imu/angular_velocity/z,/imu/header/stamp/"
       "nanosec,/imu/header/stamp/sec,"
       "/imu/linear_acceleration/x,/imu/linear_acceleration/y,/imu/linear_acceleration/z,/range/range",
       "{0},0.1,0.2,0.3,{2}000000,{1},1,2,9.80665,\n{0}.5,,,,,,,,,4"},
      {"TimeUS,I,GyrX,GyrY,GyrZ,AccX,AccY,AccZ",
       "{1}{2:03}000,1,7,7,7,7,7,7\n{1}{2:03}000,0,0.1,0.2,0.3,1,2,9.80665"},
      {"# timestamp [ns] w.x w.y w.z a.x [m s^-2] a.y a.z", "{1}{2:03}000000  0.1 0.2 0.3 1 2 9.80665 "},
      {"# timestamp ang_vel_x ang_vel_y ang_vel_z lin_acc_x lin_acc_y lin_acc_z",
       "{0} {1}.{2:03} 0.1 0.2 0.3 1 2 9.80665"},
      {"loopIteration, time (us), gyroADC[0] (deg/s), gyroADC[1] (deg/s), gyroADC[2] (deg/s), accSmooth[0] "
       "(g), accSmooth[1] (g), accSmooth[2] (g), motor[0]",
       "{0}, {1}{2:03}000, 5.72958, 11.45916, 17.18873, 0.101972, 0.203943, 1, 1400"},
      {"t,gx,gy,gz,ax,ay,az\ns,deg/s,[deg/s],°/s,g,(mg),m/s^2",
       "{1}.{2:03},5.72958,11.45916,17.18873,0.101972,203.943,9.80665"},
      {"time,gx,gy,gz,ax,ay,az", "2025-06-15T17:06:{4}.{2:03}+02:00,0.1,0.2,0.3,1,2,9.80665"},
      {"", "2025-06-15 15:06:{4}.{2:03} 0.1 0.2 0.3 1 2 9.80665"}};
  for (const auto& [header, row] : tools) {
    const Read read(table(header, row));
    EXPECT_LT(read.error(), 1e-4) << header;
    EXPECT_THAT(read.warnings, ElementsAre()) << header;
  }
  const std::string gyroflow =
      "GYROFLOW IMU "
      "LOG\ntimestamp,1700000000\ntscale,0.005\ngscale,0.001\nascale,0.0001\nt,gx,gy,gz,ax,ay,az";
  EXPECT_LT(Read(table(gyroflow, "{0},100,200,300,1019.72,2039.43,10000")).error({}), 1e-4);
}

TEST(ImuTable, TakesNoCountsForUnits) {
  const std::string counts =
      table("time,gyroADC[0],gyroADC[1],gyroADC[2],accSmooth[0],accSmooth[1],accSmooth[2]",
            "{1}{2:03}000,1,2,3,0,0,2048");
  EXPECT_THAT(test::input_error_of([&] { const Read read(counts); }),
              HasSubstr("a known unit in the heading 'gyroADC[0]'"));
}

TEST(ImuTable, JoinsTwoFilesAtTheGyroscopesStamps) {
  const std::string rates = table("time,seconds_elapsed,z,y,x", "{1}{2:03}000000,{0},0.3,0.2,0.1");
  std::string forces = "t,x,y,z\n";
  for (int i = -1; i < 150; ++i)
    forces += fmt::format("{},{},2,9\n", 1'750'000'000'003 + 20 * std::int64_t{i}, 3 + 20 * i);
  const Read read(rates, forces);
  ASSERT_EQ(read.samples.size(), kRows);
  EXPECT_EQ(read.samples[7].rate, Vector3(0.1, 0.2, 0.3));
  EXPECT_NEAR(read.samples[7].specific_force.x(), 35, 1e-9);
  EXPECT_THAT(test::input_error_of([&] { const Read alone(rates); }),
              HasSubstr("the accelerometer's to --accel"));
}

TEST(ImuTable, SpacesBurstsEvenlyAndStillFindsTheirUnit) {
  std::string text;
  for (int i = 0; i < kRows; ++i) {
    const int microseconds = 5000 * (i / 4 * 4 + 3) - 30 * (3 - i % 4);
    text += fmt::format("{}.{:06},0.1,0.2,0.3,1,2,9.80665\n", 1'750'000'000 + microseconds / 1'000'000,
                        microseconds % 1'000'000);
  }
  EXPECT_LT(Read(text).error(), 0.2);
}

TEST(ImuTable, SkipsAFewBadRowsWithOneWarning) {
  const std::string good = plain();
  const std::size_t middle = good.find("1750000000.500");
  const auto with = [&](std::string_view row) { return std::string(good).insert(middle, row); };
  const std::vector<std::pair<std::string, std::string>> cases{
      {good + "1750000001.500,0.1,0.", "imu.csv:302: expected 7 fields"},
      {good + "1750000001.500,0.1,0.2,0.3,1,2,9" + std::string(4000, '\0'),
       "imu.csv:302: the row is cut short by zero bytes"},
      {good + std::string(100'000, '\0'), "ends in zero bytes"},
      {with("1750000000.499,0.1,nan,0.3,1,2,9\n"), "imu.csv:102: expected a number"},
      {with("1750000000.490,0.1,0.2,0.3,1,2,9\n1750000000.4" + std::string(9, '\0') + "\n"),
       "out of order, or the clock steps back. 2 bad rows are skipped"}};
  for (const auto& [text, warning] : cases) {
    const Read read(text);
    EXPECT_LT(read.error(), 1e-9) << warning;
    EXPECT_THAT(read.warnings, ElementsAre(HasSubstr(warning)));
  }
  EXPECT_THAT(test::input_error_of([&] { const Read read(with("x\nx\nx\nx\n")); }),
              testing::ContainsRegex("imu.csv:102: .* 4 of 304 rows are bad, and only 1 % may be"));
  EXPECT_THAT(test::input_error_of([&] { const Read read(table("# log", "{1}|0|0|0|0|0|9")); }),
              HasSubstr("imu.csv:2: expected a row"));
}

}  // namespace
}  // namespace nadir::pipeline
