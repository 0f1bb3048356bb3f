#include "ops/tone/lut.h"

#include <utility>

#include "base/fail.h"
#include "ops/finish/encoding.h"
#include "ops/finish/lookup.h"
#include "ops/finish/transfer.h"

namespace hdrgrade {
namespace {

void AddLut(const Lut& lut, const Setup& setup, StageList& stages) {
  const ColorSpace encoded = lut.space.value_or(stages.encoding.value_or(NamedColorSpace("srgb")));
  ChangeEncoding(setup, encoded, stages);
  const StageList without = lut.replaces_tonemap() ? std::exchange(stages, {}) : StageList();
  StageList with;
  if (lut.input == Lut::Input::kLog) with.Add(AcesCctEncoding());
  AddLookup(lut.cube, with);
  stages.Add(lut.strength == 1 ? Stage(with) : MixedStage(without, with, lut.strength));
  stages.encoding = encoded;
}

}  // namespace

void Lut::Describe(FieldTable& table) {
  table.Add("path", field::Path{&path, {}}, "A .cube file.");
  table.Add("strength", field::Number{&strength, {0, 1}}, "Mixes the results with and without the LUT.");
  table.Add("input", field::OneOf(&input, {"encoded", "log", "linear"}),
            "What the LUT takes: the finished picture, or in the tonemap's place the ACEScct curve or scene light.");
  table.Add("color_space", field::OutputSpace(&color_space),
            "What the LUT returns, and what an encoded one takes. With auto, the output's encoding.");
}

void Lut::Load(const Loader& loader) {
  if (!active()) return;
  cube = std::make_shared<const CubeLut>(
      AsUsageError("lut.path", [&] { return std::get<CubeLut>(loader.lut(path, StripGreen::kAuto)); }));
  space = color_space == kAuto ? loader.declared_output : WithWhite(NamedColorSpace(color_space), loader.white_nits);
}

void Lut::Prepare(const Setup& setup, StageList& stages) const {
  if (!replaces_tonemap()) AddLut(*this, setup, stages);
}

// So far `stages` hold the tone map and nothing else.
void LutAsTonemap::Prepare(const Setup& setup, StageList& stages) const {
  if (lut.hides_tonemap()) stages = {};
  AddLut(lut, setup, stages);
}

}  // namespace hdrgrade
