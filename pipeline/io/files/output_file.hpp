#pragma once

#include <filesystem>
#include <fstream>
#include <string_view>

namespace nadir::pipeline {

/// A file that takes its name only once it is complete, so that a failure leaves an older one whole.
/// A device, a pipe or the program's own standard output is written directly.
class OutputFile {
 public:
  /// Throws InputError if it cannot be created.
  explicit OutputFile(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile(OutputFile&&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  OutputFile& operator=(OutputFile&&) = delete;
  ~OutputFile();

  /// These throw std::system_error, as when the disk is full.
  void write(std::string_view bytes);
  /// Finishes the writing, so that commit has only the renaming left.
  void close();
  void commit();
  /// Further bytes overwrite the file from its start.
  void rewind() { stream_.seekp(0); }

 private:
  void check() const;

  std::filesystem::path path_;
  std::filesystem::path partial_;  // empty when there is nothing to rename
  std::ofstream stream_;
};

/// A file whose every addition is with the kernel at once, so that it survives the program. Throws
/// std::system_error.
class GrowingFile {
 public:
  GrowingFile(std::filesystem::path path, std::string_view first);
  void append(std::string_view bytes);

 private:
  std::filesystem::path path_;
  std::ofstream stream_;
};

/// A whole OutputFile.
void write_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace nadir::pipeline
