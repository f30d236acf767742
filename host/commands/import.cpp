#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "host/commands/commands.hpp"

namespace nadir::host {

void import_bag(const ImportArguments& arguments) {
  namespace fs = std::filesystem;
  // Beside the program in a build, and in the prefix's share folder once installed.
  const fs::path folder = fs::canonical("/proc/self/exe").parent_path();
  fs::path script = folder / "import_bag.py";
  if (!pipeline::is_present(script)) script = folder.parent_path() / "share/nadir/import_bag.py";
  if (!pipeline::is_present(script))
    throw std::runtime_error(script.string() + " is missing; install Nadir again");

  std::vector<std::string> words{"python3",
                                 script,
                                 "--camera-topic=" + arguments.camera_topic,
                                 "--imu-topic=" + arguments.imu_topic,
                                 "--",
                                 arguments.bag,
                                 arguments.folder};
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  execvp(pointers[0], pointers.data());
  throw std::system_error(errno, std::generic_category(),
                          "reading a bag needs python3, which cannot be started");
}

}  // namespace nadir::host
