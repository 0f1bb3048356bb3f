#include "ops/scene/meter_view.h"

#include "ops/finish/premultiply.h"
#include "ops/scene/exposure.h"

namespace hdrgrade {

Needs MeterWeightsView::needs() const {
  return {.reach = Reach::kPixel, .result = Result::kColorCode, .settings = {typeid(Exposure)}};
}

void MeterWeightsView::Prepare(const Setup& setup, StageList& stages) const {
  stages.AddPerWorker([weights = std::make_shared<const MeterWeights>(setup.get<Exposure>().Weights(setup))] {
    return [cursor = std::make_shared<MeterWeights::Cursor>(*weights)](Pixels& pixels) {
      cursor->Read(pixels, pixels.r);
      pixels.g = pixels.b = pixels.r;
    };
  });
  stages.Add(PremultiplyStage(false));
  stages.Append(PlainEncoding(setup));
}

}  // namespace hdrgrade
