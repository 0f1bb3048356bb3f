#pragma once

#include <map>
#include <mutex>

#include "base/file_stamp.h"
#include "jobs/update/record_check.h"

namespace hdrgrade {

// Writes a job's records, and names files in them. The job owns it. Safe from several threads.
class RecordKeeper {
 public:
  explicit RecordKeeper(bool is_dry_run) : is_dry_run_(is_dry_run) {}

  // The file's path from the output's folder, so that a project can move and be run from anywhere; or its whole path,
  // if the two have only the root in common. It is the same for any spelling, and changes if a link is made to lead
  // elsewhere.
  std::string NameOf(const std::string& path, bool is_link, const std::string& output);

  // A record that cannot be written only makes its output stale, so nothing is thrown.
  void Write(const std::string& path, const Facts& facts);
  // The same for an output's own record, around the facts that it is made from.
  void WriteForOutput(const std::string& output, const Facts& made_from, const FileStamp& stamp,
                      const OutputFigures& figures);
  // One for the first of those, if there is any.
  std::vector<std::string> Warnings() const;

 private:
  const bool is_dry_run_;
  mutable std::mutex mutex_;
  std::map<std::pair<std::string, std::string>, std::string> ways_;  // To a folder from an output's, ending in a slash.
  std::string first_fault_;
};

}  // namespace hdrgrade
