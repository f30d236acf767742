#include "pipeline/io/files/output_file.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "nadir/types.hpp"

namespace nadir::pipeline {

namespace fs = std::filesystem;

OutputFile::OutputFile(const fs::path& path) : path_(path) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  const bool is_own_stream =
      fs::equivalent(path, "/dev/stdout", ignored) || fs::equivalent(path, "/dev/stderr", ignored);
  const bool replaces = fs::is_regular_file(status) && !is_own_stream;
  if (replaces) path_ = fs::canonical(path);  // a link stays a link
  if (replaces || !fs::exists(status)) partial_ = fmt::format("{}.{}.partial", path_.string(), getpid());
  if (!replaces || access(path_.c_str(), W_OK) == 0)
    stream_.open(partial_.empty() ? path_ : partial_,
                 std::ios::binary | (is_own_stream ? std::ios::app : std::ios::trunc));
  if (!stream_.is_open()) {
    throw InputError(
        fmt::format("{}: cannot be written: {}", path.string(), std::generic_category().message(errno)));
  }
  if (replaces) fs::permissions(partial_, status.permissions(), ignored);
}

OutputFile::~OutputFile() {
  std::error_code ignored;
  if (!partial_.empty()) fs::remove(partial_, ignored);
}

void OutputFile::write(std::string_view bytes) {
  stream_ << bytes;
  check();
}

void OutputFile::close() {
  if (stream_.is_open()) stream_.close();
  check();
}

void OutputFile::commit() {
  close();
  if (!partial_.empty()) fs::rename(partial_, path_);
  partial_.clear();
}

void OutputFile::check() const {
  if (!stream_) throw std::system_error(errno, std::generic_category(), "cannot write " + path_.string());
}

GrowingFile::GrowingFile(fs::path path, std::string_view first)
    : path_(std::move(path)), stream_(path_, std::ios::binary) {
  append(first);
}

void GrowingFile::append(std::string_view bytes) {
  if (!(stream_ << bytes << std::flush))
    throw std::system_error(errno, std::generic_category(), "cannot write " + path_.string());
}

void write_file(const fs::path& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

}  // namespace nadir::pipeline
