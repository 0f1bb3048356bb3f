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
  SendSlate(writer);
  SendStandIns(writer);
  writer.Add(*last_);
}

void MovieCutter::AddMissing(int64_t count, const std::string& what) {
  if (spec_.options.missing == MovieOptions::Missing::kFail)
    FailFile(path_, "is not written, since it lacks {} and output.movie.missing is fail", what);
  missing_ += count;
  if (writer_) SendStandIns(*writer_);
}

void MovieCutter::SendSlate(MovieWriter& writer) {
  if (!slate_) return;
  YcbcrSink picture(last_->spec, last_->layout);
  try {
    slate_->Draw(picture, warnings_);
  } catch (const std::runtime_error& error) {
    FailFile(path_, "is not written, since its slate cannot be drawn: {}", error.what());
  }
  slate_.reset();
  writer.Add(picture);
}

void MovieCutter::SendStandIns(MovieWriter& writer) {
  std::optional<YcbcrSink> black;
  if (missing_ > 0 && spec_.options.missing == MovieOptions::Missing::kBlack)
    black.emplace(last_->spec, last_->layout).FillWithBlack();
  for (; missing_ > 0; --missing_) writer.Add(black ? *black : *last_);
}

std::vector<std::string> MovieCutter::Commit(const OutputFile::BeforeNaming& before_naming) {
  if (!writer_) FailFile(path_, "is not written, since none of its frames gave a picture");
  if (const std::string said = writer_->Commit(before_naming); !said.empty())
    warnings_.push_back("is written, but ffmpeg said: " + said);
  return warnings_;
}

}  // namespace hdrgrade
