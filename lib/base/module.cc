#include "base/module.h"

#include <dlfcn.h>

#include <filesystem>
#include <mutex>
#include <string_view>

#include "base/fail.h"

namespace hdrgrade {
namespace {

namespace fs = std::filesystem;

fs::path LibraryFolder() {
  std::error_code error;
  Dl_info self{};
  // In the shared library this finds the library itself; in the program, only the name that it was started under.
  if (dladdr(reinterpret_cast<const void*>(&LoadModule), &self) != 0 && self.dli_fname != nullptr &&
      fs::path(self.dli_fname).filename().string().starts_with("libhdrgrade")) {
    return fs::canonical(self.dli_fname, error).parent_path();
  }
  // Without /proc this leads nowhere, and never to a path that depends on the current folder.
  const fs::path program = fs::read_symlink("/proc/self/exe", error);
  return ((error ? "/proc/self/exe" : program.parent_path()) / HDRGRADE_LIB_FROM_BIN).lexically_normal();
}

}  // namespace

std::string ModuleFolder() { return LibraryFolder() / "hdrgrade"; }

SharedLibrary::SharedLibrary(const std::string& path) : handle_(dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL)) {
  if (handle_ == nullptr) throw std::runtime_error(dlerror());
}

void* SharedLibrary::AddressOf(const char* name) const {
  void* address = dlsym(handle_, name);
  if (address == nullptr) throw std::runtime_error(std::string("it has no ") + name);
  return address;
}

const void* LoadModule(const std::string& name, const std::string& purpose) {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  const std::string path = ModuleFolder() + "/" + name + ".so";
  void* handle = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
  const auto failure = [&](const std::string& reason) {
    return Error(Error::Kind::kFile,
                 fmt::format("{} needs hdrgrade's {} module, which could not be loaded ({})", purpose, name, reason));
  };
  if (handle == nullptr) throw failure(dlerror());
  const auto* version = static_cast<const char*>(dlsym(handle, "hdrgrade_module_version"));
  const void* table = dlsym(handle, "hdrgrade_module");
  if (table == nullptr || version == nullptr || std::string_view(version) != HDRGRADE_VERSION)
    throw failure(path + " is from another version of hdrgrade");
  return table;
}

}  // namespace hdrgrade
