// A file's layers as a sheet shows them.
#pragma once

#include "io/other_layers.h"

namespace hdrgrade {

// The layers of one open file. It points into the input, which it keeps.
class ShownLayers {
 public:
  struct Layer {
    std::string name;                // Empty in a format that has no layers.
    std::optional<OtherLayer> data;  // Not set for light, which --layer takes by that name.
  };

  // The picture comes first. Throws a file error.
  ShownLayers(const std::shared_ptr<const InputFile>& file, const ReadOptions& options);

  const std::vector<Layer>& all() const { return layers_; }
  // A layer of data as an sRGB picture of the display window. Throws a file error.
  std::shared_ptr<const RowSource> MadeVisible(const OtherLayer& layer) const;

 private:
  ReadOptions options_;
  Input input_;
  std::vector<Layer> layers_;
};

}  // namespace hdrgrade
