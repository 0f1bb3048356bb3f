#pragma once

#include <sys/types.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "base/file_stamp.h"

namespace hdrgrade {

// An output that appears whole or not at all. Nothing shows under the path before Commit.
//
// A regular file is written without a name, or under a temporary one where the file system needs that, and then
// renamed. A symbolic link is written through, and an old file's permissions and owner are kept. Standard output
// ("-"), other descriptors (/dev/fd/3), pipes and devices get their bytes in Commit. Missing folders are created.
class OutputFile {
 public:
  enum class Writer { kThisProcess, kAnotherProgram };

  // Only collects the bytes.
  OutputFile() = default;
  explicit OutputFile(const std::string& path, Writer writer = Writer::kThisProcess);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void Append(std::string_view bytes) { WriteAt(Claim(bytes.size()), bytes); }
  // Extends the file by `count` bytes and returns their offset.
  uint64_t Claim(size_t count);
  // Fills claimed bytes. Several threads may do so at once.
  void WriteAt(uint64_t offset, std::string_view bytes);
  // `before_naming` is called once a file is complete, with the stamp that it is going to have under its name.
  using BeforeNaming = std::function<void(const FileStamp&)>;
  void Commit(const BeforeNaming& before_naming = nullptr);

  const std::string& name() const { return name_; }
  // Where another program is to write.
  const std::string& temporary_path() const { return temporary_path_; }
  uint64_t size() const { return size_; }
  // All that has been written so far.
  std::string ReadBack() const;
  // True if the bytes wait in memory, and the order of commits is the order in which a reader sees them.
  bool is_stream() const { return descriptor_ < 0; }
  const std::string& collected() const { return collected_; }

 private:
  struct Owner {
    uid_t user;
    gid_t group;
  };

  void CommitStream();
  void CommitFile(const BeforeNaming& before_naming);
  // Returns true if the file took its own name, and false if a temporary one.
  bool LinkUnnamed();

  std::string name_;
  std::string path_;
  std::string temporary_path_;
  std::string collected_;
  std::optional<Owner> old_owner_;
  int descriptor_ = -1;
  uint64_t size_ = 0;
};

void WriteWholeFile(const std::string& path, std::string_view bytes);

// True for "-", for a descriptor's name, and for what exists and is neither a regular file nor a directory.
bool IsStream(const std::string& path);
bool IsTerminal(const std::string& path);
// Throws a file error if the path names a descriptor that is not open for writing. Call it before opening any output,
// which could otherwise take that descriptor's number.
void CheckOutputDescriptor(const std::string& path);

// From now on, Commit returns only once the file and its name are on the disk. This holds for the whole process.
void SyncOutputFiles();

// For a process that is about to end on a signal: removes the temporary files and blocks the making of others.
void AbandonOutputFiles();

}  // namespace hdrgrade
