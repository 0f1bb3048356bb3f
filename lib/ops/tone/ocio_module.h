// What modules/ocio.cc exports. The library sits in a module, so that other jobs start without it.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "ops/tone/ocio.h"

namespace hdrgrade {

struct OcioModule {
  // Changes `count` interleaved RGBA pixels in place.
  using Processor = std::function<void(float* rgba, int count)>;

  // A way to the display that may have no tone map in it, and would then show how the display encodes light.
  struct Probe {
    enum class From { kXyz, kAces, kSource };
    From from;
    bool is_chosen_view;
    Processor processor;
  };

  // The space that a file rule other than the default gives a file.
  struct RuledSpace {
    std::string name;
    Processor to_display;
    Processor to_scene_linear = nullptr;  // Not set if the config lacks that role.
    bool is_linear = true;
    OcioOrigin origin = {};
  };

  struct View {
    std::string display;
    std::string source;     // The name of `source`, or of the scene_linear role's space.
    Processor from_source;  // Not set if there is neither.
    // Both are set only if no `source` is named and the config has the aces_interchange role.
    Processor from_aces;
    Processor aces_from_source;
    bool is_raw = false;  // The view shows values as they are, whatever space they are in.
    std::vector<Probe> probes;
    OcioOrigin origin;  // Its files are the config, and the LUTs of the view.
    // Null for a path that only the default rule matches. It may throw, and is not set if no rule could count.
    std::function<std::shared_ptr<const RuledSpace>(const std::string& path)> space_of_file;
  };

  struct File {
    Processor processor;
    std::vector<std::string> ids;  // Of an ASC CDL file's corrections; for one that has none, its place.
  };

  // Both throw std::exception, with a message of one line.
  View (*load)(const OcioView& view);
  File (*load_file)(const ForeignLut& file, const std::string& id);
};

}  // namespace hdrgrade
