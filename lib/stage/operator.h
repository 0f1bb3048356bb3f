// What an operator is. pipeline/operators.h lists them, and docs/code.md has every hook and shows how to add one.
#pragma once

#include <concepts>
#include <functional>
#include <map>
#include <string>

#include "base/key.h"
#include "color/lut_file.h"
#include "image/sink.h"
#include "params/fields.h"
#include "stage/frame_context.h"
#include "stage/gauge.h"
#include "stage/needs.h"
#include "stage/whole_frame.h"

namespace hdrgrade {

// The parts of a frame's way, in order. An operator's phase says what kind of values it is given.
enum class Phase {
  kScene,     // Premultiplied light in the working space.
  kMeasure,   // The gauges read that light.
  kExposure,  // It is scaled.
  kOptics,    // These all look at the exposed picture, and not at each other's results.
  kLens,      // The last phase that outputs can share.
  kAlpha,     // Alpha is divided out, and the glow is added.
  kColor,     // Each pixel's own colour, as scene light.
  kDisplay,   // From there to display light.
  kPlate,     // What lies behind the picture. It is no part of the clipping figures.
  kEncode,    // To the output's colour space.
  kCount,     // Clipping is counted.
  kView,      // Alpha is put back, or another picture takes the graded one's place.
  kResize,    // The picture is cropped and resized.
  kSized,     // It has its last size and no padding, and is light in the output's primaries.
  kPad,       // It is padded, and encoded again.
  kFinish,    // The values are fitted to the output's samples.
};

// A picture whose header has been read.
struct OpenedPicture {
  std::shared_ptr<const RowSource> source;
  std::vector<std::string> warnings;
};

// Each name is for people, and "has changed" can follow it.
using NamedValues = std::vector<std::pair<std::string, std::string>>;

// What a picture depends on besides the keys and the files that are known to be read.
struct Sources {
  std::vector<std::string> files = {};
  NamedValues values = {};
};

// How an operator gets its files, once for all frames. The functions throw file errors.
struct Loader {
  ColorSpace working;
  std::optional<ColorSpace> declared_output;  // output.color_space, if it is set and not linear.
  double white_nits = 0;
  std::function<Grid(const std::string& path)> first_channel;  // Of an image's display window, as stored.
  std::function<Grid(const std::string& path)> rgb;            // The same window, as light in the working space.
  std::function<std::shared_ptr<const LutFile>(const std::string& path, StripGreen green)> lut;
  std::function<OpenedPicture(const std::string& path)> picture;
  std::function<bool(const std::string& path)> varies;  // Whether the path names another file for each frame.
  // For a file that is read though no key names it, so that no output replaces it.
  std::function<void(const std::string& path)> note_read = [](const std::string& /*path*/) {};
};

// The same for what is an open frame's own.
struct FrameLoader {
  const ImageSpec& input;
  std::string name;                                               // For messages.
  std::function<OpenedPicture(const std::string& path)> picture;  // With the frame's number and stem put into the path.
};

// A look as its operators see it: each one's parameters, and apart from those, what its Load returned.
class Parameters {
 public:
  template <class Operator>
  const Operator& get() const {
    return *static_cast<const Operator*>(Find(typeid(Operator)));
  }
  // They are empty until the look is loaded.
  template <class Operator>
  const typename Operator::Files& files() const {
    static const typename Operator::Files none;
    const void* loaded = FindFiles(typeid(Operator));
    return loaded != nullptr ? *static_cast<const typename Operator::Files*>(loaded) : none;
  }

 protected:
  ~Parameters() = default;

 private:
  virtual const void* Find(const std::type_info& type) const = 0;
  virtual const void* FindFiles(const std::type_info& type) const = 0;
};

struct Route;  // See ops/finish/route.h.

// What steps have counted in a frame, under the names that the report gives it.
using Counts = std::map<std::string, int64_t>;
// Is told what share of some long work is done. Calls come one at a time, but from any thread.
using Progress = std::function<void(const char* work, double share)>;

// What an operator is prepared from. The pipeline makes one for each step of each frame, and it lives for that call. So
// a stage may keep none of it by reference.
struct Setup {
  const Parameters& look;
  const FrameContext& frame;
  Primaries working = kRec709;
  Channels carried = {};                         // The side channels that reach this step. Lone colours have none.
  Channels read_later = {};                      // Those that the steps after it read.
  const WholeFrame* picture = nullptr;           // From Reach::kFrame on.
  std::vector<std::string>* warnings = nullptr;  // A job gives each once, however many frames have it.
  Counts* counts = nullptr;                      // This and the next are set up to Phase::kLens.
  const Progress* progress = nullptr;
  const Needs* declared = nullptr;  // The step's own.
  // From Phase::kAlpha on. In Phase::kSized the colours are premultiplied if `output` says so.
  OutputSpec output = {};
  const Route* route = nullptr;  // Null for lone colours.

  // Another operator's parameters. They must be declared, since that is what makes them part of the step's key.
  template <class Operator>
  const Operator& get() const {
    Expect(declared == nullptr || std::ranges::count(declared->settings, std::type_index(typeid(Operator))) > 0,
           "an operator reads settings that its needs do not list");
    return look.get<Operator>();
  }
};

// The display that a look's picture is made for.
struct Display {
  ColorSpace space = NamedColorSpace("srgb");
  std::string name = {};  // Only if an OpenColorIO config gives it.
};

// An occasion for operators to warn. A job holds one for each topic that it meets, and gives only that topic's fields.
struct Review {
  enum class Topic { kLook, kInput, kOutput, kBake };

  Topic topic;
  std::vector<std::string>& warnings;
  // kLook: the needs of all frames together, and whether the command line gave a key.
  const Needs* needs = nullptr;
  std::function<bool(const std::string& key)> is_given = nullptr;
  ColorSpace space = {};       // kInput and kOutput.
  std::string_view path = {};  // kInput.
  bool is_integer = false;     // kOutput.

  void Add(std::string_view warning) const {
    if (!warning.empty()) warnings.emplace_back(warning);
  }
};

// An operator is a plain struct of parameters, which a look owns and copies. One that is not active costs nothing.
// active() and needs() may take a Setup, if they depend on other settings or on what later steps read.
template <class T>
concept IsOperator = requires(const T op, const Setup& setup, StageList& stages) {
  { T::kName } -> std::convertible_to<const char*>;
  { T::kPhase } -> std::convertible_to<Phase>;
  op.Prepare(setup, stages);
};

}  // namespace hdrgrade
