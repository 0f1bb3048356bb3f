#include "jobs/grade/movie_cutter.h"

namespace hdrgrade {
namespace {

std::string SizeInWords(const OutputSpec& spec) {
  return fmt::format("{} x {}{}", spec.region.width, spec.region.height,
                     spec.pixel_aspect == 1 ? "" : fmt::format(" at a pixel aspect of {:.4g}", spec.pixel_aspect));
}

}  // namespace

std::string MovieCutter::Mismatch(const YcbcrSink& picture) const {
  if (!last_ || SizeInWords(picture.spec) == SizeInWords(last_->spec)) return {};
  return fmt::format("gives a picture of {}, and {} is {}", SizeInWords(picture.spec), path_, SizeInWords(last_->spec));
}

void MovieCutter::Add(std::unique_ptr<YcbcrSink> picture) {
  last_ = std::move(picture);
  MovieWriter& writer = writer_ ? *writer_ : writer_.emplace(path_, spec_, *last_);
  SendStandIns(writer);
  writer.Add(*last_);
}

void MovieCutter::AddMissing(int64_t count, const std::string& what) {
  if (spec_.options.missing == MovieOptions::Missing::kFail)
    FailFile(path_, "is not written, since it lacks {} and output.movie.missing is fail", what);
  missing_ += count;
  if (writer_) SendStandIns(*writer_);
}

void MovieCutter::SendStandIns(MovieWriter& writer) {
  std::optional<YcbcrSink> black;
  if (missing_ > 0 && spec_.options.missing == MovieOptions::Missing::kBlack)
    black.emplace(last_->spec, last_->layout).FillWithBlack();
  for (; missing_ > 0; --missing_) writer.Add(black ? *black : *last_);
}

std::string MovieCutter::Commit() {
  if (!writer_) FailFile(path_, "is not written, since none of its frames gave a picture");
  return writer_->Commit();
}

}  // namespace hdrgrade
