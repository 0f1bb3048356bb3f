#include "base/module.h"

#include <dlfcn.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <mutex>
#include <string_view>

#include "base/fail.h"
#include "base/memory_limit.h"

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

// If the loader runs out of memory while it looks for one of the bundle's libraries, it goes on to the system's.
void* OpenModuleFile(const std::string& path) {
  errno = 0;
  void* handle = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
  if (errno != ENOMEM || !AllocationsMayFail()) return handle;
  if (handle != nullptr) dlclose(handle);
  throw std::bad_alloc();
}

// Such as "glibc 2.31".
std::string CLibraryVersion() {
  std::array<char, 64> text{};
  confstr(_CS_GNU_LIBC_VERSION, text.data(), text.size());
  return text.data();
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

std::span<const ModuleInfo> Modules() {
  static constexpr std::array<ModuleInfo, 9> kModules = {{
      {"openexr", "handles EXR's rarer compressions and deep files", "OpenEXR", "libopenexr-dev"},
      {"tiff", "reads and writes TIFF", "libtiff", "libtiff-dev"},
      {"webp", "reads and writes WebP", "libwebp", "libwebp-dev"},
      {"avif", "writes AVIF", "libavif", "libavif-dev"},
      {"text", "draws burn-ins", "libraqm", "libfreetype-dev libraqm-dev"},
      {"yaml", "reads Unity profiles", "libyaml", "libyaml-dev"},
      {"http", "serves the page of `hdrgrade tune`", "cpp-httplib", "libcpp-httplib-dev"},
      {"ocio", "applies OpenColorIO views, and LUTs other than .cube", "OpenColorIO",
       "libopencolorio-dev libyaml-cpp-dev"},
      {"oiio", "reads rare variants of formats", "OpenImageIO", "libopenimageio-dev", false},
  }};
  return kModules;
}

LoadedModule TryLoadModule(std::string_view name) {
  using State = LoadedModule::State;
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  const std::string path = fmt::format("{}/{}.so", ModuleFolder(), name);
  void* handle = OpenModuleFile(path);
  if (handle == nullptr) {
    const std::string reason = dlerror();
    if (std::error_code error; !fs::exists(path, error) && !error)
      return {State::kLeftOut, fmt::format("is not in this installation (there is no {})", path)};
    if (reason.find("GLIBC_") == std::string::npos)
      return {State::kBroken, fmt::format("could not be loaded ({})", reason)};
    return {State::kNeedsNewerSystem,
            fmt::format("needs a newer C library than this system's {} ({})", CLibraryVersion(), reason)};
  }
  const auto text = [&](const char* symbol) { return static_cast<const char*>(dlsym(handle, symbol)); };
  const char* version = text("hdrgrade_module_version");
  const char* library_version = text("hdrgrade_library_version");
  const void* table = dlsym(handle, "hdrgrade_module");
  if (table == nullptr || version == nullptr || library_version == nullptr ||
      std::string_view(version) != HDRGRADE_VERSION)
    return {State::kBroken, fmt::format("could not be loaded ({} is from another version of hdrgrade)", path)};
  return {.table = table, .library_version = library_version};
}

const void* LoadModule(const std::string& name, const std::string& purpose) {
  const LoadedModule module = TryLoadModule(name);
  if (module.table != nullptr) return module.table;
  throw Error(Error::Kind::kFile,
              fmt::format("{} needs hdrgrade's {} module, which {}; `hdrgrade doctor` says what to do", purpose, name,
                          module.cause));
}

}  // namespace hdrgrade
