// Libraries that are slow to start sit in modules, which are loaded when a job first needs them.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace hdrgrade {

struct ModuleInfo {
  std::string_view name;
  std::string_view purpose;
  std::string_view library;   // The one that it wraps.
  std::string_view packages;  // Debian's names for what it is built with.
  bool is_bundled = true;
};

// Every module, whether it was built or not.
std::span<const ModuleInfo> Modules();

// What came of loading a module.
struct LoadedModule {
  enum class State { kLoaded, kLeftOut, kNeedsNewerSystem, kBroken };
  State state = State::kLoaded;
  std::string cause = {};            // Unless it is loaded. It goes on from "the module, which".
  const void* table = nullptr;       // Its `hdrgrade_module`.
  std::string library_version = {};  // Of the library that it was built with.
};

// As LoadModule, but only a lack of memory is thrown.
LoadedModule TryLoadModule(std::string_view name);

// Loads hdrgrade/NAME.so from the library folder of this installation or build tree, and returns the address of its
// `hdrgrade_module` table. Throws a file error that says `purpose` if that fails. A module stays loaded.
const void* LoadModule(const std::string& name, const std::string& purpose);

// Where the modules lie.
std::string ModuleFolder();

// Another project's shared library, which stays loaded.
class SharedLibrary {
 public:
  // A name without a slash is looked for where the system keeps libraries. Both throw std::runtime_error with the
  // system's reason.
  explicit SharedLibrary(const std::string& path);
  template <class Function>
  void Find(const char* name, Function*& function) const {
    function = reinterpret_cast<Function*>(AddressOf(name));
  }

 private:
  void* AddressOf(const char* name) const;

  void* handle_;
};

}  // namespace hdrgrade

#define HDRGRADE_MODULE_EXPORT extern "C" __attribute__((visibility("default")))
// Each module has this line.
#define HDRGRADE_MODULE_VERSIONS                                                  \
  HDRGRADE_MODULE_EXPORT const char hdrgrade_module_version[] = HDRGRADE_VERSION; \
  HDRGRADE_MODULE_EXPORT const char hdrgrade_library_version[] = HDRGRADE_LIBRARY_VERSION
