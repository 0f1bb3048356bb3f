// Libraries that are slow to start sit in modules, which are loaded when a job first needs them.
#pragma once

#include <string>

namespace hdrgrade {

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
