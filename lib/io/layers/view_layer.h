#pragma once

#include "io/layers/layer.h"

namespace hdrgrade {

// The layers that were rendered with a picture: those of its view and its view layer, in any part. Those of pass
// files come last.
struct ViewLayer {
  struct Member {
    std::string name;  // As the file spells it, without the view and the view layer.
    const Layer* layer;
  };

  ViewLayer(const FileLayers& layers, const LayerChoice& picture);
  // All of the layers, for a file without a picture.
  explicit ViewLayer(const FileLayers& layers);

  // The layers named PREFIX_NAME with a renderer's prefix, each under its NAME.
  std::vector<Member> LightGroups() const;

  std::vector<Member> members;
  // Ends a message about a pass that is missing, if other view layers might have it.
  std::string hint;
};

std::vector<std::string> NamesOf(const std::vector<ViewLayer::Member>& members);

}  // namespace hdrgrade
