#pragma once

#include <memory>

#include "io/movie/writer.h"

namespace hdrgrade {

// Takes one movie's pictures in order, and fills in for those that are missing. Its functions throw file errors, after
// which the movie is lost.
class MovieCutter {
 public:
  MovieCutter(std::string path, MovieSpec spec) : path_(std::move(path)), spec_(std::move(spec)) {}

  // How it differs from the pictures so far; else empty.
  std::string Mismatch(const YcbcrSink& picture) const;
  void Add(std::unique_ptr<YcbcrSink> picture);
  // `what` names them.
  void AddMissing(int64_t count, const std::string& what);
  // As MovieWriter::Commit.
  std::string Commit();

 private:
  // They wait until a picture has shown what they must look like.
  void SendStandIns(MovieWriter& writer);

  std::string path_;
  MovieSpec spec_;
  std::optional<MovieWriter> writer_;
  std::unique_ptr<YcbcrSink> last_;
  int64_t missing_ = 0;
};

}  // namespace hdrgrade
