#include "bench/sitl/child.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <system_error>
#include <thread>

#include "pipeline/live/descriptor.hpp"

namespace nadir::bench {
namespace {

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (std::string& text : texts) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

Child::Child(std::vector<std::string> command, const std::filesystem::path& log,
             std::vector<std::string> variables)
    : log_(log) {
  const pipeline::Descriptor output(
      open(log.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0644));  // NOLINT(*-vararg)
  if (output.get() < 0)
    throw std::system_error(errno, std::generic_category(), "cannot write " + log.string());
  for (char* const* variable = environ; *variable != nullptr; ++variable) variables.emplace_back(*variable);
  const std::vector<char*> arguments = pointers_to(command);
  const std::vector<char*> environment = pointers_to(variables);
  const std::filesystem::path folder = log.parent_path();
  id_ = fork();
  if (id_ < 0) throw std::system_error(errno, std::generic_category(), "cannot start " + command[0]);
  if (id_ > 0) return;
  prctl(PR_SET_PDEATHSIG, SIGKILL);  // NOLINT(*-vararg)
  setpgid(0, 0);
  dup2(output.get(), STDOUT_FILENO);
  dup2(output.get(), STDERR_FILENO);
  if (chdir(folder.c_str()) == 0) execve(arguments[0], arguments.data(), environment.data());
  _exit(127);
}

Child::~Child() {
  if (!exit_status()) kill(id_, SIGTERM);
  // A simulator in lockstep may never get to handle that.
  for (int i = 0; i < 20 && !exit_status(); ++i) std::this_thread::sleep_for(std::chrono::milliseconds(50));
  kill(-id_, SIGKILL);
  if (!status_) waitpid(id_, nullptr, 0);
}

std::optional<int> Child::exit_status() {
  if (int status = 0; !status_ && waitpid(id_, &status, WNOHANG) == id_)
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  return status_;
}

void Child::kill_at_once() const { kill(id_, SIGKILL); }

void Child::require_running() {
  if (const std::optional<int> status = exit_status())
    throw std::runtime_error("a program has ended with the status " + std::to_string(*status) + "; see " +
                             log_.string());
}

}  // namespace nadir::bench
