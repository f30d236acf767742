#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "pipeline/io/files/csv_reader.hpp"
#include "tests/support/files.hpp"

namespace nadir::pipeline {
namespace {

using Rows = std::vector<std::tuple<std::int64_t, double, double>>;
constexpr auto kColumns = std::to_array<std::string_view>({"timestamp", "w_x", "w_y"});

Rows read(std::string_view text) {
  test::Scratch scratch;
  Rows rows;
  for (CsvReader reader(scratch.write("data.csv", text), CsvReader::Table{kColumns, kSlowestImu});
       reader.next();) {
    rows.emplace_back(reader.stamp().count(), reader.number(1, 100), reader.number(2, 100));
  }
  return rows;
}

std::string utf16(std::string_view ascii, bool big_endian) {
  std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : ascii) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

TEST(Csv, ReadsFilesAsPeopleSaveThem) {
  const std::string clean =
      "#timestamp [ns],w_x [rad s^-1],w_y\n1403636585763555584,0.5,-2\n1403636585763555585,1e-3,4\n";
  const std::string european =
      "W_Y;\"Timestamp\";W_X\n-2;1403636585763555584;0,5;\n# note\n4;1403636585763555585;\"0,001\";\n";
  const std::string tabs =
      "timestamp\tw_x\tw_y\tcelsius\n1403636585763555584\t0.5\t-2\t20\n1403636585763555585\t0.001\t4\t\n";
  const Rows expected{{1403636585763555584, 0.5, -2}, {1403636585763555585, 1e-3, 4}};
  for (const std::string& text : std::vector<std::string>{
           clean, "\xEF\xBB\xBF" + clean, utf16(clean, false), utf16(clean, true),
           "Start,Time\n# columns: index, time\nFlight log,2024\n\n" + clean + ",,\n\n",
           "1403636585763555584, 0.5, -2\r\n1403636585763555585, +1e-3, 4",
           "t,a,b\r1403636585763555584,0.5,-2\r1403636585763555585,1e-3,4\r", european, tabs}) {
    EXPECT_EQ(read(text), expected) << text;
  }
}

TEST(Csv, FindsTheUnitOfTheStampsFromTheirRate) {
  const Rows expected{{1403636585763500000, 1, 2}, {1403636585768500000, 3, 4}};
  for (const char* text :
       {"1403636585.7635,1,2\n1403636585.7685,3,4", "1403636585763,5;1;2\n1403636585768,5;3;4",
        "time_us,gx,gy\nus,rad/s,rad/s\n1403636585763500,1,2\n1403636585768500,3,4",
        "#timestamp [ns],a,b\n1.4036365857635e9,1,2\n1.403636585768500000E+09,3,4"}) {
    EXPECT_EQ(read(text), expected) << text;
  }
  // At 2 Hz, which only the heading can tell from 2 kHz.
  EXPECT_EQ(std::get<0>(read("t (ms),a,b\n0,1,2\n500,3,4")[1]), 500'000'000);
}

RC_GTEST_PROP(Csv, AStampWrittenInAnyUnitReadsBackToTheNanosecond, ()) {
  const auto stamp =
      *rc::gen::resize(100, rc::gen::inRange<std::int64_t>(1'000'000'000, 4'000'000'000'000'000'000));
  for (const int power : {0, 3, 6, 9}) {
    std::string text = std::to_string(stamp);
    text.insert(text.size() - power, ".");
    RC_ASSERT(parse_stamp(text, static_cast<StampUnit>(power)).value().count() == stamp);
  }
}

TEST(Csv, NamesTheLineAndWhatWasExpected) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "data.csv:1: expected rows of timestamp, w_x, w_y, found none"},
      {"#t\n1,2,3\n2,3\n", "data.csv:3: expected 3 fields"},
      {"1,2,3\n2,0,5,3\n", "data.csv:2: expected 3 fields as in the rows above, found 4"},
      {"1,2,3\n2,x\x1b,3\n", "data.csv:2: expected a number from -100 to 100 for w_x, found 'x?'"},
      {"1,2,3\n#DIV/0!,2,3\n", "data.csv:2: expected a stamp"},
      {"1,nan,3\n", "data.csv:1: expected a number"},
      {"1,2,300\n", "for w_y, found '300'"},
      {"5,2,3\n4,2,3\n", "data.csv:2: expected a stamp after the previous row's, found '4'"},
      {"12:30:01,2,3\n", "a plain number of s, ms, us or ns, from 0 up; found '12:30:01'"},
      {"99999999999999999999,2,3\n", "a plain number"},
      {"1.40364E+18,2,3\n", "spreadsheet"},
      {"timestamp,w_y,other\n1,2,3\n", "data.csv:1: expected a column named w_x"},
      {"timestamp,celsius,p,q\n1,2,3,4\n", "data.csv:1: expected a column named w_x"},
      {"timestamp,w_x,w_y\n1,0,5,0,25\n", "data.csv:2: expected 3 fields"},
      {std::string(70'000, '1'), "at most 65536 bytes"},
      {std::string{'1', '\0'}, "zero byte"}};
  for (const auto& fault : cases) {
    EXPECT_THAT(test::input_error_of([&] { read(fault.first); }), testing::HasSubstr(fault.second));
  }
}

RC_GTEST_PROP(Csv, GivesOrderedFiniteRowsOrAnInputErrorForAnyText, ()) {
  const auto text =
      *rc::gen::container<std::string>(rc::gen::elementOf(std::string("0112,,,;\n\n\r\t\"#.e-n \xFF\xFE")));
  Rows rows;
  const bool refused = test::input_error_of([&] { rows = read("0,0,0\n" + text); }) != "no error";
  RC_ASSERT(refused || !rows.empty());
  RC_ASSERT(std::ranges::is_sorted(rows, {}, [](const auto& row) { return std::get<0>(row); }));
}

}  // namespace
}  // namespace nadir::pipeline
