// A display and view from an OpenColorIO config. The library sits in a module, so that other jobs start without it.
#pragma once

#include <functional>
#include <string>

#include "ops/fields.h"
#include "ops/stage.h"

namespace hdrgrade {

// An empty name means the config's default.
struct OcioView {
  std::string config;
  std::string display;
  std::string view;
  std::string look;
  std::string source;

  void Describe(FieldTable& table);
};

// Working-space colours in, encoded colours out. Throws a usage error if the config or a name in it is bad.
Stage LoadOcioView(const OcioView& view);

// What modules/ocio.cc exports.
struct OcioModule {
  // Changes `count` interleaved RGBA pixels in place.
  using Processor = std::function<void(float* rgba, int count)>;
  // Throws std::exception.
  Processor (*load)(const OcioView& view);
};

}  // namespace hdrgrade
