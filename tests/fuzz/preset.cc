// Presets: whatever is accepted must survive `preset show`, and grade to finite values.

#include <cmath>
#include <cstdlib>

#include "base/text.h"
#include "fuzz/targets.h"
#include "hdrgrade/error.h"
#include "ops/tone/lut.h"
#include "ops/tone/tonemap.h"
#include "pipeline/chain.h"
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
  if (look.get<Tonemap>().op == Tonemap::Operator::kOcio) look.get<Tonemap>().enabled = false;
  const StageList grade = GradeChain(look, {}, {.color_space = NamedColorSpace("srgb")},
                                     look.needs().mattes > 0 ? Scope::kColorAlone : Scope::kEveryRun);
  for (const Vec3& color : {Vec3{}, Vec3{0.18, 0.2, 0.1}, Vec3{1e12, -1e12, 1e-30}, Vec3{1e12, 1e12, 1e12}}) {
    for (const double value : grade(color)) {
      if (!std::isfinite(value)) std::abort();
    }
  }
}

}  // namespace hdrgrade
