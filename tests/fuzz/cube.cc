// .cube files: whatever is accepted must give finite values.

#include <cmath>
#include <cstdlib>

#include "base/text.h"
#include "fuzz/targets.h"
#include "io/lut/cube_file.h"
#include "ops/finish/lookup.h"

namespace hdrgrade {

void FuzzCube(const std::string& input) {
  StageList stages;
  AddLookup(std::make_shared<const CubeLut>(ParseCube(DecodeTextFile(input), "fuzz.cube")), stages);
  for (const Vec3& color : {Vec3{}, Vec3{0.3, 1, 0.6}, Vec3{1e12, -1e12, 1}}) {
    for (const double value : stages(color)) {
      if (!std::isfinite(value)) std::abort();
    }
  }
}

}  // namespace hdrgrade
