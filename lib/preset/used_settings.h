#pragma once

#include <memory>
#include <mutex>

#include "preset/listings.h"

namespace hdrgrade {

// Says what an output's plan reads of its settings in any frame, as text that is the same in every run. The plan's
// steps and the field tables decide, so it knows no operator. Safe from several threads.
class UsedSettings {
 public:
  struct Values {
    // Of the steps, and of each key that has an effect. A path counts only as being set.
    std::string digest;
    std::vector<KeyValue> paths;    // Those paths, as they are written.
    std::vector<KeyValue> changed;  // The other keys, unless they are at their defaults. They tell what has changed.
    // The first two again, for what the measurements depend on.
    std::string measuring_digest;
    std::vector<KeyValue> measuring_paths;
  };

  // The settings are from AsUsed, and must outlive it.
  UsedSettings(const Settings& settings, MeasurementSet measurements);

  // Frames that follow each other and have the same values get the same object.
  std::shared_ptr<const Values> At(std::optional<int64_t> frame);

 private:
  struct Entry {
    const Field* field;
    std::vector<FieldTable::Gate> gates;
    std::string json;
    const std::string* initial;
    bool is_keyed;
  };

  Values Now() const;

  const MeasurementSet measurements_;
  const bool is_keyed_;
  std::mutex mutex_;
  SettingsCursor cursor_;
  std::vector<Entry> entries_;
  std::shared_ptr<const Values> last_;
};

}  // namespace hdrgrade
