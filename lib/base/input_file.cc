#include "base/input_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "base/descriptor.h"
#include "base/fail.h"
#include "base/numbers.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

[[noreturn]] void FailTooLarge(const std::string& name, uint64_t limit) {
  if (limit >= uint64_t{1} << 30) FailFile(name, "larger than the limit of {} GiB", limit >> 30);
  FailFile(name, "larger than the limit of {} MiB", limit >> 20);
}

std::string ReadStream(int descriptor, const std::string& name, uint64_t limit) {
  std::string bytes;
  std::string block(size_t{1} << 16, '\0');
  while (true) {
    const ssize_t got = ReadSome(descriptor, block);
    if (got == 0) return bytes;
    if (got < 0) FailFile(name, "cannot read: {}", SystemMessage(errno));
    if (bytes.size() + Size(got) > limit) FailTooLarge(name, limit);
    bytes.append(block, 0, Size(got));
  }
}

// Not the time of the last change of status, which also moves when another file takes the name.
std::pair<int64_t, int64_t> ModifiedAt(const struct stat& status) {
  return {status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
}

}  // namespace

InputFile::InputFile(std::string name, std::string bytes)
    : name_(std::move(name)), bytes_(std::move(bytes)), size_(bytes_.size()) {}

InputFile::~InputFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::shared_ptr<const InputFile> InputFile::Open(const std::string& path, uint64_t max_stream_bytes) {
  const bool standard = path == "-";
  auto file = std::make_shared<InputFile>(standard ? "standard input" : path, "");
  file->descriptor_ = standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  struct stat status {};
  if (file->descriptor_ < 0 || fstat(file->descriptor_, &status) != 0) {
    FailFile(file->name_, "cannot open: {}", SystemMessage(errno));
  }
  if (S_ISDIR(status.st_mode)) FailFile(file->name_, "is a directory, expected a file");
  if (S_ISREG(status.st_mode) && lseek(file->descriptor_, 0, SEEK_CUR) == 0) {
    file->size_ = static_cast<uint64_t>(status.st_size);
    file->modified_at_ = ModifiedAt(status);
    return file;
  }
  if (isatty(file->descriptor_) != 0) FailFile(file->name_, "is a terminal, expected a file or a pipe");
  auto held = std::make_shared<InputFile>(file->name_, ReadStream(file->descriptor_, file->name_, max_stream_bytes));
  held->is_stream_ = true;
  return held;
}

void InputFile::Read(uint64_t offset, size_t count, void* out) const {
  if (offset > size_ || count > size_ - offset) FailFile(name_, "truncated: the file ends after {} bytes", size_);
  if (descriptor_ < 0) {
    if (count > 0) std::memcpy(out, bytes_.data() + offset, count);
    return;
  }
  for (size_t done = 0; done < count;) {
    const ssize_t got =
        pread(descriptor_, static_cast<char*>(out) + done, count - done, static_cast<off_t>(offset + done));
    if (got < 0 && errno == EINTR) continue;
    if (got < 0) FailFile(name_, "cannot read: {}", SystemMessage(errno));
    if (got == 0) FailFile(name_, "truncated while it was being read");
    done += Size(got);
  }
  struct stat status {};
  if (fstat(descriptor_, &status) == 0 && (Size(status.st_size) != size_ || ModifiedAt(status) != modified_at_))
    FailFile(name_, "its size or time changed while it was being read");
}

std::string InputFile::ReadUpTo(uint64_t offset, size_t count) const {
  if (offset >= size_) return {};
  std::string bytes(std::min<uint64_t>(count, size_ - offset), '\0');
  Read(offset, bytes.size(), bytes.data());
  return bytes;
}

std::shared_ptr<const InputFile> OpenWithinLimit(const std::string& path, uint64_t max_bytes) {
  auto file = InputFile::Open(path, max_bytes);
  if (file->size() > max_bytes) FailTooLarge(file->name(), max_bytes);
  return file;
}

std::string ReadWholeFile(const std::string& path, uint64_t max_bytes) {
  return OpenWithinLimit(path, max_bytes)->ReadUpTo(0, max_bytes);
}

std::string ReadTextFile(const std::string& path, uint64_t max_bytes) {
  return DecodeTextFile(ReadWholeFile(path, max_bytes));
}

}  // namespace hdrgrade
