#include "pipeline/offline/recording/aid_files.hpp"

#include <gmock/gmock.h>

#include "tests/support/files.hpp"

namespace nadir::pipeline {
namespace {

/// All that a table of ranges or pressures gives.
std::vector<double> readings_of(std::string_view name, std::string_view text) {
  test::Scratch scratch;
  std::filesystem::create_directories((scratch.path() / name).parent_path());
  scratch.write(std::string(name), text);
  AidReader reader(scratch.path(), false);
  std::vector<double> readings;
  while (const std::optional<RangeSample> sample = reader.next_range()) readings.push_back(sample->range);
  while (const std::optional<PressureSample> sample = reader.next_pressure())
    readings.push_back(sample->pressure);
  return readings;
}

TEST(AidFiles, ApplyTheUnitWhereverItIsStated) {
  for (const char* text : {"timestamp,range\n1,3.048\n", "#timestamp [ns],range [ft]\n1,10\n",
                           "t,range_cm\n1,304.8\n", "time;Distance (mm)\n1;3048\n", "t,range\ns,in\n1,120\n",
                           "# TFmini, readings in cm\nt,range [cm]\n1,304.8\n",
                           "t,distance [cm]\ns,cm\n1,304.8\n", "quality,Range [cm],t\n9,304.8,1\n"})
    EXPECT_THAT(readings_of(kRangeCsv, text), testing::ElementsAre(testing::DoubleNear(3.048, 1e-9))) << text;
  for (const char* text : {"t,pressure [hPa]\n1,960\n", "t,baro\ns,kPa\n1,96\n"})
    EXPECT_THAT(readings_of(kPressureCsv, text), testing::ElementsAre(96'000)) << text;
  for (const char* text : {"t,range [V]\n1,3\n", "t,distance [V]\n1,3\n", "t,range\ns,V\n1,3\n"})
    EXPECT_THAT(test::input_error_of([&] { readings_of(kRangeCsv, text); }),
                testing::HasSubstr("a known unit"))
        << text;
}

TEST(AidFiles, OutOfRangeAndAnEmptyTableAreNoReadings) {
  EXPECT_THAT(readings_of(kRangeCsv, "t,range\n1,inf\n2,-Inf\n3,nan\n4,\n5,0\n6,2\n"),
              testing::ElementsAre(2));
  EXPECT_THAT(readings_of(kRangeCsv, "t,range\n"), testing::IsEmpty());
}

}  // namespace
}  // namespace nadir::pipeline
