#pragma once

#include <string>
#include <unordered_set>
#include <vector>

namespace hdrgrade {

// A rule that makes a job's outputs depend on all that it reads, as make and ninja take it from a compiler.
class Depfile {
 public:
  // Each name counts once. Both throw a usage error for one that a rule cannot hold.
  void AddOutput(const std::string& path);
  // What is no file, such as a missing frame or a pipe, is left out.
  void AddInput(const std::string& path);

  std::string Format() const;

 private:
  std::unordered_set<std::string> known_;
  std::vector<std::string> outputs_;
  std::vector<std::string> inputs_;
};

}  // namespace hdrgrade
