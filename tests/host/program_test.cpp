// The program as its users run it.

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <sys/wait.h>

#include <algorithm>
#include <cstdlib>

#include "kernels/backend.hpp"
#include "tests/support/files.hpp"

namespace nadir::test {
namespace {

using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

std::string first_lines(const std::string& text, int count) {
  std::size_t end = 0;
  for (int i = 0; i < count; ++i) end = text.find('\n', end) + 1;
  return text.substr(0, end);
}

class Program : public testing::Test, public Scratch {
 protected:
  /// Returns the exit status, and leaves the output in the files "out" and "err".
  int nadir(const std::string& arguments, const std::string& before = "") {
    const std::string command =
        fmt::format("cd '{}' && {} '{}' >out 2>err {}", path().string(), before, NADIR_PROGRAM, arguments);
    // NOLINTNEXTLINE: the tests run one at a time, and want a shell's redirections.
    return WEXITSTATUS(std::system(command.c_str()));
  }

  std::string error_of(const std::string& arguments) {
    EXPECT_EQ(nadir(arguments), 2) << arguments;
    EXPECT_EQ(read("out"), "") << arguments;
    return read("err");
  }

  void simulate(int seconds) {
    ASSERT_EQ(nadir(fmt::format("simulate circle flight --seconds {} --threads 2", seconds)), 0);
  }
};

TEST_F(Program, DemoPrintsTheSummaryWithErrors) {
  ASSERT_EQ(nadir("demo --seconds 3 --backend cpu"), 0);
  EXPECT_THAT(
      read("out"),
      testing::ContainsRegex(
          "frames +90 in 3.0 s\nstatus +initializing .*time per frame.*back end +cpu .*velocity +0.0"));
  EXPECT_EQ(read("err"), "");
  EXPECT_THAT(read("nadir-demo.html"), HasSubstr("Nadir flight report"));
}

TEST_F(Program, RunRepeatsAndUsesNeitherTheTruthNorLaterData) {
  simulate(3);
  ASSERT_EQ(nadir("run flight"), 0);
  const std::string rows = read("out");
  EXPECT_THAT(
      rows,
      StartsWith("t_ns,status,px,py,pz,qw,qx,qy,qz,vx,vy,vz,distance,nx,ny,nz,sigma_vx,sigma_vy,sigma_vz,"
                 "sigma_distance,inlier_share,time_offset,resets,nearest_range,sigma_position,sigma_heading,"
                 "reason\n1750000000002100000,"
                 "initializing,nan,"));
  EXPECT_EQ(std::ranges::count(rows, '\n'), 91);
  EXPECT_THAT(first_lines(rows, 71), HasSubstr(",tracking,"));
  EXPECT_THAT(read("err"), HasSubstr("errors against the truth"));

  std::filesystem::remove(path() / "flight/truth.csv");
  ASSERT_EQ(nadir("run flight/mav0 --out rows.csv --threads 3"), 0);
  EXPECT_EQ(read("rows.csv"), rows);
  EXPECT_THAT(read("err"), Not(HasSubstr("truth")));

  // Frame 70 is at 2.3021 s, and these IMU samples end at 2.31 s.
  write("flight/mav0/cam0/data.csv", first_lines(read("flight/mav0/cam0/data.csv"), 71));
  write("flight/mav0/imu0/data.csv", first_lines(read("flight/mav0/imu0/data.csv"), 504));
  ASSERT_EQ(nadir("run flight"), 0);
  EXPECT_EQ(read("out"), first_lines(rows, 71));
}

TEST_F(Program, WritesTheLearnedPointsAsPly) {
  simulate(4);
  ASSERT_EQ(nadir("run flight --points points.ply --estimator mo"), 0);
  const std::string ply = read("points.ply");
  const auto points = std::ranges::count(ply, '\n') - 8;
  EXPECT_GT(points, 100);
  EXPECT_THAT(first_lines(ply, 9),
              testing::MatchesRegex(fmt::format("ply\nformat ascii 1.0\ncomment [^\n]*\nelement vertex "
                                                "{}\n(property float [xyz]\n)+end_header\n[-0-9. ]+\n",
                                                points)));
  EXPECT_THAT(error_of("run flight --points same --out ./same"), HasSubstr("expected different files"));
  EXPECT_THAT(error_of("run flight --points /dev/null"), HasSubstr("expected a regular file"));
}

TEST_F(Program, CoastsThroughMissingAndCorruptFrames) {
  simulate(3);
  std::filesystem::remove(path() / "flight/mav0/cam0/data/1750000002502100000.png");
  write("flight/mav0/cam0/data/1750000002602100000.png", "\x89PNG and no more");
  ASSERT_EQ(nadir("run flight"), 0);
  EXPECT_THAT(read("err"), testing::ContainsRegex(
                               "warning: .*2502100000.png: No such.*warning: .*2602100000.png: corrupt PNG"));
  EXPECT_THAT(read("err"), HasSubstr("2 of them unreadable"));
  EXPECT_THAT(read("out"), testing::ContainsRegex("1750000002502100000,tracking,[-0-9.,]*,nan,[0-9.,]*\n"));
  EXPECT_EQ(std::ranges::count(read("out"), '\n'), 91);
}

TEST_F(Program, NoOutputReplacesALensFileACalibrationOrTheLiveEstimates) {
  simulate(1);
  write("lens.yaml", read("flight/mav0/cam0/sensor.yaml"));
  write("vins.yaml", "cam0_calib: lens.yaml\n");
  write("flight/mav0/nadir.yaml", "version: 1\nworking_width: 160\nbackend: cpu\n");
  write("flight/live.csv", "precious");
  write("service.yaml", "calib: [lens.yaml]\nmavlink: serial:///no/such/port:921600\n");
  for (const char* command :
       {"run flight --calib vins.yaml --out lens.yaml", "run flight --out flight/live.csv",
        "preflight --config service.yaml --write lens.yaml"})
    EXPECT_THAT(error_of(command), HasSubstr("is part of the recording or its set-up")) << command;
}

TEST_F(Program, AHugeFileOfZerosIsRefusedAtItsFirstByte) {
  simulate(1);
  std::filesystem::resize_file(write("zeros", ""), std::uintmax_t{1} << 40);
  for (const char* command : {"run flight --calib zeros", "run flight --imu zeros"})
    EXPECT_THAT(error_of(command), HasSubstr("zeros:1: expected text")) << command;
}

TEST_F(Program, AFailedRunLeavesTheOldOutputWhole) {
  simulate(2);
  write("rows.csv", "precious");
  EXPECT_EQ(nadir("run flight --out rows.csv", "trap '' XFSZ; ulimit -f 4;"), 1);
  EXPECT_THAT(read("err"), testing::ContainsRegex("cannot write .*rows.csv"));
  EXPECT_THAT(error_of("run flight --out flight/mav0/imu0/data.csv"), HasSubstr("is part of the recording"));
  EXPECT_THAT(error_of("run flight --out nowhere/rows.csv"),
              HasSubstr("nowhere/rows.csv: cannot be written"));
  EXPECT_EQ(nadir("run flight >/dev/full"), 1);
  EXPECT_EQ(nadir("run flight --out /dev/full --points rows.csv"), 1);
  // More than may be skipped.
  for (int i = 0; i < 10; ++i) {
    const std::string stamp = "1750000001" + std::to_string(i) + "00000000";
    edit("flight/mav0/imu0/data.csv", stamp + ',', stamp + ';');
  }
  EXPECT_THAT(error_of("run flight --out rows.csv"), HasSubstr("imu0/data.csv:242: expected 7 fields"));
  EXPECT_EQ(read("rows.csv"), "precious");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(path()), {}), 4);  // with flight, out and err
}

TEST_F(Program, RunsManyRecordingsAsItRunsEachAndGoesOnPastABadOne) {
  ASSERT_EQ(nadir("simulate circle a/flight --seconds 3"), 0);
  ASSERT_EQ(nadir("simulate eight b/flight --seconds 1"), 0);
  ASSERT_EQ(nadir("run a/flight --json one.json"), 0);
  const std::string rows = read("out");
  EXPECT_THAT(read("one.json"), testing::ContainsRegex("\"failed\": 0,.*\"frames\": 90,.*\"velocity\": 0.0"));

  EXPECT_EQ(nadir("run missing a/flight/mav0/ b/flight --out rows --tum rows --json rows/all.json"), 2);
  EXPECT_EQ(read("rows/a-flight.csv"), rows);
  EXPECT_EQ(std::ranges::count(read("rows/b-flight.csv"), '\n'), 31);
  EXPECT_NE(read("rows/a-flight.tum"), "");
  EXPECT_THAT(read("err"),
              testing::ContainsRegex("error: missing: .*2 of 3 recordings estimated: 120 frames"));
  EXPECT_THAT(read("rows/all.json"),
              testing::ContainsRegex("\"failed\": 1,.*no such folder.*rows/b-flight.csv"));

  ASSERT_EQ(nadir("run a/flight --out rows"), 0);
  EXPECT_EQ(read("rows/flight.csv"), rows);
  EXPECT_THAT(error_of("run a/flight b/flight"), HasSubstr("need --out"));
  EXPECT_THAT(error_of("run a/flight ./a/flight/ --out rows"), HasSubstr("named twice"));
  EXPECT_THAT(error_of("run a/flight b/flight --out one.json"), HasSubstr("cannot be the folder"));
  EXPECT_THAT(error_of("run a/flight b/flight --out rows --json b/flight/truth.csv"),
              HasSubstr("is within the recording"));
  EXPECT_THAT(error_of("run a/flight --json a/flight/truth.csv"), HasSubstr("is part of the recording"));
}

TEST_F(Program, AppendsToItsOwnStandardOutput) {
  simulate(1);
  write("log", "earlier\n");
  ASSERT_EQ(nadir("run flight --out /dev/stdout >>log"), 0);
  EXPECT_THAT(read("log"), StartsWith("earlier\nt_ns,"));
}

TEST_F(Program, SettingsComeFromTheConfigThenSetThenTheirFlags) {
  write("config.yaml", "backend: reference\nworking_width: 80\n");
  ASSERT_EQ(nadir("demo --seconds 1 --config config.yaml"), 0);
  EXPECT_THAT(read("out"), HasSubstr("reference"));
  ASSERT_EQ(nadir("demo --set backend=cpu circle --seconds 1 --config config.yaml"), 0);
  EXPECT_THAT(read("out"), HasSubstr("cpu ("));
  ASSERT_EQ(nadir("demo --seconds 1 --backend reference --set backend=cpu"), 0);
  EXPECT_THAT(read("out"), HasSubstr("reference"));
}

TEST_F(Program, BadUsageIsExplained) {
  write("config.yaml", "backend: cpu\nwidth: 80\n");
  EXPECT_THAT(error_of("demo --config config.yaml"), HasSubstr("config.yaml:2: there is no setting 'width'"));
  EXPECT_THAT(error_of("demo --backend gpu"), HasSubstr("expected one of auto, cuda, cpu, reference"));
  EXPECT_THAT(error_of("demo --threads 0"), HasSubstr("expected a whole number from 1 to 64"));
  EXPECT_THAT(error_of("demo --set threads"), HasSubstr("expected KEY=VALUE"));
  EXPECT_THAT(error_of("demo --seconds nan"), HasSubstr("expected 1 to 86400"));
  EXPECT_THAT(error_of("simulate moon flight"), HasSubstr("there is no scene 'moon'"));
  EXPECT_THAT(error_of("run '{}\x1b[2J'"), HasSubstr("{}?[2J: no such folder"));
  EXPECT_THAT(error_of("run"), HasSubstr("RECORDING is required"));
  EXPECT_THAT(error_of(""), HasSubstr("expected a command"));
  EXPECT_EQ(nadir("run --help"), 0);
  EXPECT_THAT(read("out"), HasSubstr("working_width: 80 to 8192 (default 310)"));
}

TEST_F(Program, AutoTakesCudaOnlyForLargeImagesAndWhenADeviceAnswers) {
  const bool has_device = kernels::cuda_obstacle().empty();
  ASSERT_EQ(nadir("demo --seconds 1"), 0);
  EXPECT_THAT(read("out"), HasSubstr("cpu ("));
  ASSERT_EQ(nadir("demo --seconds 1 --set working_width=320"), 0);
  EXPECT_THAT(read("out"), HasSubstr(has_device ? "cuda (" : "cpu ("));
  EXPECT_EQ(nadir("demo --seconds 1 --backend cuda", "CUDA_VISIBLE_DEVICES="), 2);
  EXPECT_THAT(read("err"), HasSubstr("the cuda back end cannot run"));
}

}  // namespace
}  // namespace nadir::test
