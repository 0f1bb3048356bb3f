#pragma once

#include <memory>

#include "io/movie/writer.h"

namespace hdrgrade {

// Takes one movie's pictures in order, and fills in for those that are missing. Its functions throw file errors, after
// which the movie is lost.
class MovieCutter {
 public:
  MovieCutter(std::string path, MovieSpec spec) : path_(std::move(path)), spec_(std::move(spec)) {}

  // Says how such a picture differs from those so far. Empty if it fits.
  std::string Mismatch(const YcbcrSink& picture) const;
  void Add(std::unique_ptr<YcbcrSink> picture);
  // Fills in for missing pictures. `what` names them in a message.
  void AddMissing(int64_t count, const std::string& what);
  // As MovieWriter::Commit.
  std::string Commit();

 private:
  // Missing pictures wait here until a real one has given the size.
  void SendStandIns(MovieWriter& writer);

  std::string path_;
  MovieSpec spec_;
  std::optional<MovieWriter> writer_;
  std::unique_ptr<YcbcrSink> last_;
  int64_t missing_ = 0;
};

}  // namespace hdrgrade
