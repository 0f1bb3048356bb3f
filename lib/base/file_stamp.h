#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace hdrgrade {

// What tells whether a file has changed, without reading it. Symbolic links are followed.
struct FileStamp {
  enum class Kind : uint8_t { kAbsent, kFile, kOther };  // Such as a pipe or a folder.

  // "-" is of the kind kOther.
  static FileStamp Of(const std::string& path);
  static FileStamp OfDescriptor(int descriptor);

  bool is_file() const { return kind == Kind::kFile; }
  bool operator==(const FileStamp&) const = default;
  // The size and the time of the last write, which a copy can keep; or "absent".
  std::string Text() const;

  Kind kind = Kind::kAbsent;
  bool is_link = false;
  // These are 0 unless it is a file. The times are in nanoseconds.
  uint64_t size = 0;
  uint64_t modified_at = 0;
  uint64_t status_changed_at = 0;  // New permissions move it too.
};

// Whether each path still has its stamp.
bool AreUnchanged(const std::map<std::string, FileStamp>& stamps);

}  // namespace hdrgrade
