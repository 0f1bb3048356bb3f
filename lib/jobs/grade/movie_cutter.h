#pragma once

#include <memory>

#include "io/movie/writer.h"
#include "ops/finish/slate.h"

namespace hdrgrade {

// Takes one movie's pictures in order, and fills in for those that are missing. Its functions throw file errors, after
// which the movie is lost.
class MovieCutter {
 public:
  // `spec` counts the slate among its pictures.
  MovieCutter(std::string path, MovieSpec spec, std::optional<Slate> slate)
      : path_(std::move(path)), spec_(std::move(spec)), slate_(std::move(slate)) {}

  // Says how such a picture differs from those so far. Empty if it fits.
  std::string Mismatch(const YcbcrSink& picture) const;
  void Add(std::unique_ptr<YcbcrSink> picture);
  // Fills in for missing pictures. `what` names them in a message.
  void AddMissing(int64_t count, const std::string& what);
  // Returns the warnings.
  std::vector<std::string> Commit(const OutputFile::BeforeNaming& before_naming);

 private:
  // The slate and missing pictures wait until a real one has given the size.
  void SendSlate(MovieWriter& writer);
  void SendStandIns(MovieWriter& writer);

  std::string path_;
  MovieSpec spec_;
  std::optional<Slate> slate_;
  std::vector<std::string> warnings_;
  std::optional<MovieWriter> writer_;
  std::unique_ptr<YcbcrSink> last_;
  int64_t missing_ = 0;
};

}  // namespace hdrgrade
