#include "ops/finish/slate.h"

#include <cmath>

#include "base/memory_limit.h"
#include "base/text.h"
#include "image/strips.h"
#include "ops/finish/burn_in.h"
#include "ops/finish/caption.h"

namespace hdrgrade {
namespace {

// Shares of the movie's width, and for the em of its height.
constexpr double kSlateMargin = 0.05;
constexpr double kThumbnailShare = 0.4;
constexpr double kSlateEm = 0.045;
constexpr double kLeastSlateEm = 0.02;
constexpr double kLeastSlateEmPixels = 10;

int ShareInPixels(int pixels, double share) { return Int(std::lround(pixels * share)); }

}  // namespace

const std::vector<std::string>& Slate::LinesOf(const Parameters& look) { return look.get<BurnIn>().slate; }

Window Slate::ThumbnailPlace(const Canvas& movie) {
  const int width = std::max(ShareInPixels(movie.width, kThumbnailShare), 1);
  const int height = std::max(ShareInPixels(movie.height, kThumbnailShare), 1);
  return {movie.width - ShareInPixels(movie.width, kSlateMargin) - width, (movie.height - height) / 2, width, height};
}

Slate::Slate(const Parameters& look, const FrameContext& frame) : face_(look.files<BurnIn>().face) {
  for (const std::string& line : LinesOf(look)) lines_.push_back(VisibleCharacters(ExpandCaption(line, frame)));
}

std::unique_ptr<StripSink> Slate::NewThumbnailSink(const OutputSpec& spec) {
  return std::make_unique<GridSink>(spec, thumbnail_);
}

void Slate::Draw(StripSink& sink, std::vector<std::string>& warnings) const {
  const OutputSpec& spec = sink.spec;
  const Window frame = spec.display;
  Window thumbnail = ThumbnailPlace({frame.width, frame.height});
  const int margin = ShareInPixels(frame.width, kSlateMargin);
  const int top = ShareInPixels(frame.height, kSlateMargin);
  const Window text_area{margin, top, std::max(thumbnail.x - 2 * margin, 1), frame.height - 2 * top};
  if (thumbnail.width != thumbnail_.width() || thumbnail.height != thumbnail_.height()) thumbnail = {};

  const double em = kSlateEm * frame.height;
  const double least_em = std::max(kLeastSlateEm * frame.height, kLeastSlateEmPixels);
  const Stage lay_text =
      TextBoxStage(WithAllItsMemory([&] {
                     return TypesetLines(*face_, lines_, {em / spec.pixel_aspect, em}, least_em, text_area, warnings);
                   }),
                   1, spec);
  WriteStrips(sink, [&](StripWriter& writer) {
    while (const auto strip = writer.NextBand()) {
      writer.Fill(*strip, [&](int x, int y, int count) {
        Pixels run;
        run.x = x - frame.x;
        run.y = y - frame.y;
        run.count = count;
        run.alpha.values.fill(1);
        PastePicture(thumbnail_, thumbnail, run);
        lay_text(run);
        writer.Put(0, run);
      });
    }
  });
}

}  // namespace hdrgrade
