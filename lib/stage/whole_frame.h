#pragma once

#include "stage/run_reader.h"

namespace hdrgrade {

class Screen;

// The whole picture, for an operator that must see all of it. Places count from the display window's top left.
struct WholeFrame {
  const ImageSpec& spec;
  const Planes& planes;
  const StageList& stages;  // Those that come before the operator: up to the exposure, or in Phase::kLens all.
  // What to look at: the display window, and the overscan within the operator's border that is not black.
  Window extent;
  Window region;  // Where the operator's stages will run.
  // Which SideChannels the stages fill.
  bool has_glow = false;
  bool shows_glow = false;  // A view may show that alone.
  bool has_shown = false;
  size_t mattes = 0;
  // In Phase::kScene: the frame's geometry. The first operator that needs it leaves it here for the next.
  std::shared_ptr<Screen>* screen = nullptr;

  // One thread's access.
  class Reader {
   public:
    explicit Reader(const WholeFrame& picture) : reader_(picture.spec, picture.stages), picture_(picture) {}
    // It is valid until the next call.
    const Pixels& Read(int x, int y, int count) {
      return reader_.Read(picture_.planes, x + picture_.spec.display.x, y + picture_.spec.display.y, count);
    }
    // See RunReader.
    float Peak(int x, int y, int count) const {
      return reader_.Peak(picture_.planes, x + picture_.spec.display.x, y + picture_.spec.display.y, count);
    }

   private:
    RunReader reader_;
    const WholeFrame& picture_;
  };
};

}  // namespace hdrgrade
