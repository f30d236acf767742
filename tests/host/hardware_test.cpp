#include "host/bench/hardware.hpp"

#include <gtest/gtest.h>

#include "tests/support/files.hpp"

namespace nadir::host {
namespace {

TEST(Hardware, NamesAJetsonAndItsPowerMode) {
  test::Scratch root;
  EXPECT_EQ(describe_hardware(root.path()).board, "");
  root.write("proc/device-tree/model", std::string("NVIDIA Jetson Orin Nano") + '\0');
  root.write("proc/cpuinfo", "processor\t: 0\nmodel name\t: ARMv8 Processor rev 1 (v8l)\n");
  root.write("var/lib/nvpmodel/status", "pmode:0001 fmode:quiet");
  root.write("etc/nvpmodel.conf",
             "< POWER_MODEL ID=10 NAME=7W >\n# < POWER_MODEL ID=1 NAME=x >\n< POWER_MODEL ID=1 NAME=25W >\n");
  const Hardware hardware = describe_hardware(root.path());
  EXPECT_EQ(hardware.board, "NVIDIA Jetson Orin Nano");
  EXPECT_EQ(hardware.processor, "ARMv8 Processor rev 1 (v8l)");
  EXPECT_EQ(hardware.power_mode, "25W");
}

}  // namespace
}  // namespace nadir::host
