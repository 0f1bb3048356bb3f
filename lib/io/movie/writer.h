#pragma once

#include "base/child_process.h"
#include "base/output_file.h"
#include "io/movie/ffmpeg_command.h"

namespace hdrgrade {

// One movie, which ffmpeg writes under a temporary name. Without Commit, no trace of it is left. All of its functions
// throw file errors.
class MovieWriter {
 public:
  MovieWriter(const std::string& path, const MovieSpec& movie, const YcbcrSink& any_picture);

  // Waits for the encoder, if that is behind.
  void Add(const YcbcrSink& picture);
  // Returns the last that ffmpeg said, which may be of a damaged sound.
  std::string Commit(const OutputFile::BeforeNaming& before_naming);

 private:
  ChildProcess StartFfmpeg(const MovieSpec& movie, const YcbcrSink& any_picture) const;
  void AwaitFfmpeg();

  OutputFile file_;
  ChildProcess ffmpeg_;  // It ends before the file is removed.
};

}  // namespace hdrgrade
