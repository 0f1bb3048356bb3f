#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>

namespace hdrgrade {

// Bytes that several threads can read at any offset: a file, or all that a pipe held.
class InputFile {
 public:
  static constexpr uint64_t kMaxStreamBytes = uint64_t{8} << 30;

  // "-" is standard input. A stream is read to its end, and refused if longer than `max_stream_bytes`.
  static std::shared_ptr<const InputFile> Open(const std::string& path, uint64_t max_stream_bytes = kMaxStreamBytes);

  InputFile(std::string name, std::string bytes);
  ~InputFile();
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;

  const std::string& name() const { return name_; }
  uint64_t size() const { return size_; }
  // All that a pipe held; else empty.
  std::string_view streamed() const { return is_stream_ ? std::string_view(bytes_) : ""; }

  // Throws if the file ends too soon, or has been written to since it was opened.
  void Read(uint64_t offset, size_t count, void* out) const;
  // As many of the `count` bytes as there are.
  std::string ReadUpTo(uint64_t offset, size_t count) const;

 private:
  std::string name_;
  std::string bytes_;
  int descriptor_ = -1;
  bool is_stream_ = false;
  uint64_t size_ = 0;
  std::pair<int64_t, int64_t> modified_at_;  // Seconds and nanoseconds.
};

// Each of these refuses a file or stream that is longer than `max_bytes`.
std::shared_ptr<const InputFile> OpenWithinLimit(const std::string& path, uint64_t max_bytes);
std::string ReadWholeFile(const std::string& path, uint64_t max_bytes);
// The file's text as UTF-8 (see DecodeTextFile).
std::string ReadTextFile(const std::string& path, uint64_t max_bytes);

}  // namespace hdrgrade
