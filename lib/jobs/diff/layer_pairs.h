// Makes two files' layers ready to be compared.
#pragma once

#include "jobs/diff/layer_verdict.h"
#include "pipeline/frame.h"

namespace hdrgrade {

// Both frames are held, and of one size.
LayerPair PicturePairOf(const std::string& name, const std::shared_ptr<const Frame>& golden,
                        const std::shared_ptr<const Frame>& fresh);

struct LayerMatch {
  const OtherLayer* golden;
  const OtherLayer* fresh;
};

// Decodes as many of the layers at a time as the memory budget allows, and visits each. A pair's runs keep its pixels.
// Throws a file error.
void ForEachLayerPair(const Input& golden, const Input& fresh, std::span<const LayerMatch> matches, int64_t max_pixels,
                      std::vector<std::string>& warnings, const std::function<void(const LayerPair&)>& visit);

}  // namespace hdrgrade
