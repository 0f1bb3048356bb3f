// Presets: whatever is accepted must survive `preset show`, and grade to finite values.

#include <cmath>
#include <cstdlib>

#include "base/text.h"
#include "fuzz/targets.h"
#include "hdrgrade/error.h"
#include "ops/finish/plate.h"
#include "ops/tone/lut.h"
#include "ops/tone/tonemap.h"
#include "pipeline/plan.h"
#include "preset/builder.h"
#include "preset/listings.h"

namespace hdrgrade {

void FuzzPreset(const std::string& input) {
  // With a path in `extends`, the fuzzer would wander through the machine's files.
  const std::string text = Lower(DecodeTextFile(input));
  if (text.find("extends") != std::string::npos && text.find_first_of("/\\-") != std::string::npos) return;
  SettingsBuilder builder;
  builder.AddText(input, "fuzz.json");
  const Settings settings = builder.Build();
  try {
    SettingsBuilder again;
    again.AddText(ResolvedJson(settings), "shown");
    again.Build();
  } catch (const Error&) {
    std::abort();
  }
  // Without the operators that would need their files.
  Look look = settings.AtFrame(5).look;
  look.get<Lut>().enabled = false;
  look.get<Plate>().enabled = false;
  if (look.get<Tonemap>().op == Tonemap::Operator::kOcio) look.get<Tonemap>().enabled = false;
  const StageList grade = [&] {
    const Plan plan(look);
    const FrameContext no_frame;
    Setup setup = plan.SetupFor(no_frame);
    setup.output.color_space = NamedColorSpace("srgb");
    // A lone colour has a place, but no mattes.
    const bool has_mattes = plan.needs.writes.Has(Channel::Content::kMatte);
    StageList stages;
    plan.Prepare(Phase::kColor, Phase::kEncode, setup, stages,
                 has_mattes ? Plan::Scope::kColorAlone : Plan::Scope::kFrame);
    return stages;
  }();
  for (const Vec3& color : {Vec3{}, Vec3{0.18, 0.2, 0.1}, Vec3{1e12, -1e12, 1e-30}, Vec3{1e12, 1e12, 1e12}}) {
    for (const double value : grade(color)) {
      if (!std::isfinite(value)) std::abort();
    }
  }
}

}  // namespace hdrgrade
