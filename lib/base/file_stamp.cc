#include "base/file_stamp.h"

#include <sys/stat.h>

#include <algorithm>

#include "base/format.h"

namespace hdrgrade {
namespace {

// It wraps for a time before 1970, and is only ever compared.
uint64_t Nanoseconds(const timespec& time) {
  constexpr uint64_t kPerSecond = 1'000'000'000;
  return static_cast<uint64_t>(time.tv_sec) * kPerSecond + static_cast<uint64_t>(time.tv_nsec);
}

FileStamp StampFrom(const struct stat& status, bool is_link) {
  if (!S_ISREG(status.st_mode)) return {FileStamp::Kind::kOther, is_link};
  return {FileStamp::Kind::kFile, is_link, static_cast<uint64_t>(status.st_size), Nanoseconds(status.st_mtim),
          Nanoseconds(status.st_ctim)};
}

}  // namespace

FileStamp FileStamp::Of(const std::string& path) {
  if (path == "-") return {Kind::kOther};
  struct stat status {};
  if (lstat(path.c_str(), &status) != 0) return {};
  if (!S_ISLNK(status.st_mode)) return StampFrom(status, false);
  return stat(path.c_str(), &status) == 0 ? StampFrom(status, true) : FileStamp();
}

FileStamp FileStamp::OfDescriptor(int descriptor) {
  struct stat status {};
  return fstat(descriptor, &status) == 0 ? StampFrom(status, false) : FileStamp();
}

std::string FileStamp::Text() const { return is_file() ? fmt::format("{} {}", size, modified_at) : "absent"; }

bool AreUnchanged(const std::map<std::string, FileStamp>& stamps) {
  return std::ranges::all_of(stamps, [](const auto& file) { return FileStamp::Of(file.first) == file.second; });
}

}  // namespace hdrgrade
