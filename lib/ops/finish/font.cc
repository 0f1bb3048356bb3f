#include "ops/finish/font.h"

#include "base/fail.h"
#include "base/input_file.h"
#include "base/module.h"
#include "base/system.h"

namespace hdrgrade {

std::string DefaultFont() {
  if (const auto path = MonospaceFontPath()) return *path;
  FailUsage("it is not set, and DejaVu Sans Mono is not installed (in Debian, fonts-dejavu-core)");
}

std::shared_ptr<const Typeface> OpenFont(const std::string& path) {
  constexpr uint64_t kMaxFontBytes = uint64_t{256} << 20;
  const auto& module = *static_cast<const TextModule*>(LoadModule("text", "a burn-in"));
  std::string bytes = ReadWholeFile(path, kMaxFontBytes);
  try {
    return module.open(std::move(bytes));
  } catch (const std::runtime_error& error) {
    FailFile(path, "{}", error.what());
  }
}

}  // namespace hdrgrade
