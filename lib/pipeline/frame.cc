#include "pipeline/frame.h"

namespace hdrgrade {

Frame::Band Frame::Reader::Read(int begin, int end) {
  const ImageSpec& spec = frame_.spec();
  begin = std::max(begin, spec.data.y);
  end = std::min(end, spec.data.bottom());
  if (frame_.held_ || begin >= end)
    return {frame_.planes_, begin, end, frame_.held_ && frame_.survey_.non_finite_pixels == 0};
  if (!frame_.filling_) own_.Reset(spec, begin, end - begin);
  Planes& planes = frame_.filling_ ? frame_.planes_ : own_;
  if (!decoder_) decoder_ = frame_.source_->NewDecoder();
  decoder_->Read(begin, end, planes);
  const Survey survey = SurveyRows(spec, planes, begin, end);
  const std::lock_guard lock(frame_.mutex_);
  frame_.survey_.Merge(survey);
  return {planes, begin, end, survey.non_finite_pixels == 0};
}

void Frame::StartPass() {
  if (!held_) survey_ = {};
}

void Frame::Scan(bool hold, const std::function<void(const NextBand&)>& worker) {
  const Window data = spec().data;
  StartPass();
  filling_ = hold && !held_;
  if (filling_) planes_.Reset(spec(), data.y, data.height);
  const int rows = RoundUp(16, block_rows());
  RunWorkers(DivideUp(data.height, rows), [&](Tasks& tasks) {
    Reader reader(*this);
    worker([&]() -> std::optional<Band> {
      const auto band = tasks.Next();
      if (!band) return std::nullopt;
      return reader.Read(data.y + *band * rows, data.y + (*band + 1) * rows);
    });
  });
  held_ = held_ || hold;
  filling_ = false;
}

void Frame::Hold() {
  if (held_) return;
  Scan(true, [](const NextBand& next) {
    while (next()) {
    }
  });
}

}  // namespace hdrgrade
