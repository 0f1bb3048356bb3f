// Bytes, files and the real program.
#pragma once

#include <string>
#include <vector>

namespace hdrgrade {

std::string RandomBytes(size_t count, unsigned seed);

// A folder of its own, which is removed at the end.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::string operator/(const std::string& name) const { return folder_ + "/" + name; }

 private:
  std::string folder_;
};

// From a path such as "testdata/spheres.exr".
std::string InCheckout(const std::string& path);
// Runs the real program, and returns its exit code.
int RunProgram(std::vector<std::string> arguments);
std::string BytesOf(const std::string& path);

}  // namespace hdrgrade
