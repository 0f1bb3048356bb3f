#pragma once

#include <cstdint>
#include <string>
#include <typeindex>
#include <vector>

#include "image/channels.h"
#include "image/pass.h"
#include "params/measurement_set.h"

namespace hdrgrade {

// What a step's result in one pixel depends on. Each takes in those before it.
enum class Reach {
  kColor,  // That pixel's colour alone, so a LUT could do the work.
  kPixel,  // Its place, its alpha or its passes too.
  kNear,   // The pixels around it. Only in Phase::kSized: see NearFilter.
  kFrame,  // Other pixels. The step is shown the whole frame in Setup::picture.
  kMoves,  // It moves the picture, and with it every channel that moves.
};

// What a step makes of the light, in rising order.
enum class Result {
  kLight,         // Light of the kind that it was given.
  kDisplayLight,  // It tone maps, so the light has an upper end.
  kPicture,       // A picture for a display, out of anything, data included.
  kView,          // Another picture, which is opaque and covers the display window.
  kColorCode,     // A view whose colours stand for something, and must not be dithered.
};

// All that an operator takes and gives. The pipeline knows nothing else of it: from this it opens passes, provides
// channels, holds or streams the frame, budgets memory, and tells what two outputs share.
struct Needs {
  Reach reach = Reach::kColor;
  Result result = Result::kLight;
  Channels reads = {};   // Besides colour and alpha.
  Channels writes = {};  // Besides colour. Before Phase::kAlpha, a step that changes alpha lists it.
  std::vector<PassRequest> passes = {};
  std::vector<std::type_index> settings = {};  // The other operators' parameters that it gets from the set-up.
  std::vector<std::string> files = {};  // The paths of the pictures that it reads for each frame, as the look has them.
  MeasurementSet measurements = {};     // Gauges must read the frame first.
  bool fills = false;                   // It makes light where nothing is stored.
  bool covers = false;                  // It leaves nothing transparent, so the output has no alpha.
  bool runs_alone = false;       // It takes all threads and the memory budget, so frames must come one at a time.
  bool captions = false;         // It shows FrameContext::labels.
  double border = 0;             // How far it looks into the overscan, as a fraction of the longer side.
  uint64_t working_bytes = 0;    // About the most that it allocates for a frame.
  uint64_t bytes_per_pixel = 0;  // And so much more for each of the frame's pixels.

  bool whole_frame() const { return reach >= Reach::kFrame; }
  bool is_view() const { return result >= Result::kView; }
  bool by_color_alone() const { return reach == Reach::kColor && passes.empty() && !measurements; }
  // For a step that runs as well as this one.
  void Add(const Needs& other);
  // For one that runs instead of it, so that their memory does not add up.
  void Include(const Needs& other);
};

}  // namespace hdrgrade
