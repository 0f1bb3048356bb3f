#ifndef HDRGRADE_ERROR_H_
#define HDRGRADE_ERROR_H_

#include <stdexcept>
#include <string>

#define HDRGRADE_API __attribute__((visibility("default")))

namespace hdrgrade {

// What the library throws. The message names the file or key and the cause.
class HDRGRADE_API Error : public std::runtime_error {
 public:
  // The values are the command line's exit codes.
  enum class Kind { kCheckFailed = 1, kUsage = 2, kFile = 3 };

  Error(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  Kind kind() const noexcept { return kind_; }

 private:
  Kind kind_;
};

}  // namespace hdrgrade

#endif  // HDRGRADE_ERROR_H_
