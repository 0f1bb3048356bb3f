// What OpenColorIO runs: a display and view from a config, or a look from a file.
#pragma once

#include <optional>
#include <string>

#include "color/color_space.h"
#include "color/lut_file.h"
#include "params/fields.h"
#include "stage/stage.h"

namespace hdrgrade {

// An empty name means the config's default.
struct OcioView {
  std::string config;
  std::string display;
  std::string view;
  std::string look;
  std::string source;

  void Describe(FieldTable& table);
  // `config`, or else what $OCIO names. It may be empty.
  std::string ConfigInUse() const;
};

struct OcioFile {
  Stage stage;
  std::vector<std::string> ids;  // Of the corrections in an ASC CDL file.
};

// `id` chooses among those. Throws a usage error that names `path`.
OcioFile LoadOcioFile(const ForeignLut& file, const std::string& path, const std::string& id);

// What some of OpenColorIO's processors are made from.
struct OcioOrigin {
  std::vector<std::string> files;
  std::string identity;  // The same in every run, unless they do other work.
};

// A view that is ready to run.
class OcioTransform {
 public:
  // Throws a usage error if the config or a name in it is bad.
  OcioTransform(const OcioView& view, const std::string& working_space);

  // From the working space to the display's encoding, for a picture whose file was in `input`. `path` is
  // that file's, for the config's file rules, or else empty.
  void AddStages(const ColorSpace& input, std::string_view path, StageList& stages) const;
  // Why such a picture may come out wrong; else empty.
  std::string WarningAbout(ColorSpace::Meaning input, std::string_view path) const;
  // Takes interleaved RGBA from the space that a file rule gives such a picture to scene_linear, if one does.
  void ApplyFileRule(ColorSpace::Meaning input, std::string_view path, std::span<float> rgba) const;
  // The config and the LUTs that the view has read.
  const std::vector<std::string>& files() const { return origin_.files; }
  // With what a file rule adds for the file at `path`.
  OcioOrigin OriginFor(std::string_view path) const;
  // What the view takes an untagged picture to be in, if that is known and is not Rec.709.
  std::optional<Primaries> UntaggedPrimaries() const;

  const std::string& display_name() const { return display_name_; }
  // Found from what the display does. Its meaning is kUnknown if that matches nothing.
  const ColorSpace& display() const { return display_; }
  void DeclareDisplay(const ColorSpace& space) { display_ = space; }

 private:
  struct Ruled {
    std::string space;
    Stage to_display;
    std::function<void(float* rgba, int count)> to_scene_linear;
    bool is_linear;
    OcioOrigin origin;
  };

  std::optional<Ruled> RuleFor(ColorSpace::Meaning input, std::string_view path) const;
  bool HandsOverAsItIs(ColorSpace::Meaning input) const;

  ColorSpace working_;
  std::string source_;
  std::optional<Primaries> source_primaries_;
  Stage from_source_;
  Stage from_aces_;
  std::function<std::optional<Ruled>(const std::string& path)> rule_of_file_;
  OcioOrigin origin_;
  bool is_raw_ = false;
  bool is_built_in_ = false;  // The config is one of the library's own.
  std::string display_name_;
  ColorSpace display_;
};

}  // namespace hdrgrade
