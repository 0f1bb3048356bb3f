// What an operator is. pipeline/operators.h lists them, and docs/code.md shows how to add one.
#pragma once

#include <concepts>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "color/lut_file.h"
#include "image/grid.h"
#include "image/sink.h"
#include "params/fields.h"
#include "stage/frame_context.h"
#include "stage/gauge.h"
#include "stage/stage.h"
#include "stage/whole_frame.h"

namespace hdrgrade {

// The parts of a frame's way, in order.
enum class Phase {
  kScene,     // Premultiplied light in the working space. Its result is what gets measured.
  kExposure,  // Scales that light.
  kOptics,    // These all see the exposed picture, and not each other's results.
  kLens,      // Reads their result from anywhere in the display window, and takes its place.
  kColor,     // Each pixel's own colour, with alpha divided out and the glow added.
  kDisplay,   // From there to the output's encoding.
  kView,      // Puts another picture in the graded one's place.
  kSized,     // An output's picture at its last size and without padding, as light in its primaries.
  kFinish,    // Fits the values to the output's samples.
};

// What an operator asks of the pipeline, and what the pipeline must know of it.
struct Needs {
  std::vector<PassRequest> passes = {};
  MeasurementSet measurements = {};  // Gauges must read the frame first.
  bool whole_frame = false;          // It looks at Setup::picture, so the frame is held.
  double border = 0;                 // How far it looks into the overscan, as a fraction of the longer side.
  uint64_t working_bytes = 0;        // About the most that it allocates for a frame.
  uint64_t bytes_per_pixel = 0;      // And so much more for each of the frame's pixels.
  size_t mattes = 0;                 // It fills so many of SideChannels::mattes.
  bool position = false;             // Its result depends on a pixel's place or coverage.
  bool fills = false;                // It makes light where nothing is stored.
  bool adds_background = false;      // Where there is no alpha in the output. That is no part of the clipping figures.
  bool makes_glow = false;           // It fills SideChannels::glow.
  bool makes_shown = false;          // It fills SideChannels::shown.
  bool moves_pixels = false;
  bool reads_exposed = false;  // And these two read their SideChannels.
  bool reads_lit = false;
  bool tone_maps = false;     // It turns scene light into display light, which has an upper end.
  bool encodes = false;       // It makes a picture for a display out of anything, data included.
  bool is_view = false;       // Its picture is opaque, and covers the display window.
  bool exact_colors = false;  // Its colours stand for something, and must not be dithered.

  // Whether a LUT could do its work.
  bool by_color_alone() const { return passes.empty() && !measurements && !whole_frame && !position; }
  void Add(const Needs& other);
  // For one that runs in its place, not beside it.
  void Include(const Needs& other);
};

// How an operator gets its files, once for all frames. The functions throw file errors.
struct Loader {
  ColorSpace working;
  std::optional<ColorSpace> declared_output;  // output.color_space, if it is set and not linear.
  double white_nits = 0;
  std::function<Grid(const std::string& path)> first_channel;  // Of an image's display window, as stored.
  std::function<Grid(const std::string& path)> rgb;            // The same window, in the working space.
  std::function<LutFile(const std::string& path, StripGreen green)> lut;
  // For a file that is read though no key names it, so that no output replaces it.
  std::function<void(const std::string& path)> note_read = [](const std::string& /*path*/) {};
};

// Bounds on a graded pixel's largest channel, in the output's encoding.
struct ClipLevels {
  float crushed = 0;
  float clipped = 1;
};

// What an operator is prepared from, once a frame. Its stages may keep none of it by reference, but for the picture's
// spec and planes.
struct Setup {
  const FrameContext& frame;
  Primaries working = kRec709;
  const WholeFrame* picture = nullptr;  // With Needs::whole_frame.
  // From Phase::kColor on. The phases before it are shared between outputs.
  OutputSpec output = {};
  bool has_mattes = false;  // The runs come with SideChannels::mattes, as lone colours do not.
  // From Phase::kView on.
  const StageList* grade = nullptr;  // The stages of kColor and kDisplay.
  ClipLevels clip_levels = {};
  bool exact_colors = false;
  std::vector<std::string>* warnings = nullptr;  // A job gives each once, however many frames have it.
  // In Phase::kSized: where the picture lies among the runs. Their colours are premultiplied if `output` says so.
  Window sized = {};
};

// An operator is a struct of parameters. One that is not active costs nothing. It may also have:
//   void Describe(FieldTable&), and `enabled`      its section of a preset; without `enabled`, its named list
//   void Load(const Loader&)                       to keep what its files hold; called whether it is active or not
//   void Follow(const Other&)                      to copy settings of another operator, once both are loaded
//   void AddGauges(const Setup&, MeasurementSet, Gauges&)  for those of the set that are its own; also if it is not
//   active
// Before kColor it must be comparable, so that outputs can tell what they have in common.
template <class T>
concept IsOperator = requires(const T op, const Setup& setup, StageList& stages) {
  { T::kName } -> std::convertible_to<const char*>;
  { T::kPhase } -> std::convertible_to<Phase>;
  { op.active() } -> std::same_as<bool>;
  { op.needs() } -> std::same_as<Needs>;
  op.Prepare(setup, stages);
};

}  // namespace hdrgrade
