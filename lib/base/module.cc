#include "base/module.h"

#include <dlfcn.h>

#include <filesystem>
#include <mutex>
#include <string_view>
#include <vector>

#include "base/fail.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> Candidates(const std::string& name) {
  const fs::path tail = fs::path("hdrgrade") / (name + ".so");
  std::vector<std::string> paths;
  std::error_code error;
  Dl_info self{};
  // In the shared library this finds the library itself; in the program, only the name that it was started under.
  if (dladdr(reinterpret_cast<const void*>(&LoadModule), &self) != 0 && self.dli_fname != nullptr &&
      fs::path(self.dli_fname).filename().string().starts_with("libhdrgrade")) {
    paths.push_back(fs::canonical(self.dli_fname, error).parent_path() / tail);
  } else if (const fs::path program = fs::read_symlink("/proc/self/exe", error); !error) {
    paths.push_back((program.parent_path() / HDRGRADE_LIB_FROM_BIN / tail).lexically_normal());
  }
  return paths;
}

}  // namespace

const void* LoadModule(const std::string& name, const std::string& purpose) {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  std::vector<std::string> reasons;
  for (const std::string& path : Candidates(name)) {
    void* handle = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
    if (handle == nullptr) {
      reasons.emplace_back(dlerror());
      continue;
    }
    const auto* version = static_cast<const char*>(dlsym(handle, "hdrgrade_module_version"));
    const void* table = dlsym(handle, "hdrgrade_module");
    if (table != nullptr && version != nullptr && std::string_view(version) == HDRGRADE_VERSION) return table;
    reasons.push_back(path + " is from another version of hdrgrade");
  }
  throw Error(Error::Kind::kFile, fmt::format("{} needs hdrgrade's {} module, which could not be loaded ({})", purpose,
                                              name, Join(reasons, "; ")));
}

}  // namespace hdrgrade
