#ifndef HDRGRADE_PRESET_H_
#define HDRGRADE_PRESET_H_

#include <memory>
#include <string>
#include <vector>

#include "hdrgrade/error.h"

namespace hdrgrade {

// Settings for reading, grading and writing. Later calls override earlier ones, key by key. A call that throws leaves
// the preset as it was.
class HDRGRADE_API Preset {
 public:
  // The defaults.
  Preset();
  // A built-in preset's name, or the path of a JSON file or a Unity profile.
  explicit Preset(const std::string& name_or_path);

  Preset& Apply(const std::string& name_or_path);
  Preset& ApplyJson(const std::string& text);
  // As --set: the value is JSON, or else a string.
  Preset& Set(const std::string& key, const std::string& value);

  // With every key, as `hdrgrade preset show` prints it.
  std::string ToJson() const;
  // What was asked for and has no effect, such as a Unity profile's depth of field.
  std::vector<std::string> Warnings() const;

 private:
  friend struct PresetAccess;
  std::shared_ptr<const class SettingsBuilder> builder_;
};

}  // namespace hdrgrade

#endif  // HDRGRADE_PRESET_H_
