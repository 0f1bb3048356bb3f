#include "io/movie/writer.h"

#include <filesystem>

namespace hdrgrade {

MovieWriter::MovieWriter(const std::string& path, const MovieSpec& movie, const YcbcrSink& any_picture)
    : file_(path, OutputFile::Writer::kAnotherProgram), ffmpeg_(StartFfmpeg(movie, any_picture)) {}

ChildProcess MovieWriter::StartFfmpeg(const MovieSpec& movie, const YcbcrSink& any_picture) const {
  try {
    return ChildProcess(FfmpegCommand(movie, any_picture, file_.temporary_path()));
  } catch (const std::system_error& error) {
    FailFile(file_.name(), "{}", WhyFfmpegDoesNotStart(error));
  }
}

void MovieWriter::Add(const YcbcrSink& picture) {
  if (!ffmpeg_.Send(picture.bytes())) AwaitFfmpeg();
}

std::string MovieWriter::Commit(const OutputFile::BeforeNaming& before_naming) {
  // ffmpeg 4.4 says this of its own timecode track, which it writes correctly.
  constexpr std::string_view kFalseAlarm = "timestamp: -9223372036854775808 is out of range";
  AwaitFfmpeg();
  std::string said = ffmpeg_.LastLines(kFalseAlarm);
  file_.Commit(before_naming);
  return said;
}

void MovieWriter::AwaitFfmpeg() {
  std::string fault = ffmpeg_.Finish();
  if (std::error_code error; fault.empty() && (std::filesystem::file_size(file_.temporary_path(), error) == 0 || error))
    fault = "wrote nothing";
  const std::string said = ffmpeg_.LastLines();
  // ffmpeg 5.1 exits 0 if the disk fills up as it ends the file. Its -xerror would also refuse a WAV of unknown length.
  for (const char* sign : {"Error writing trailer", "Error closing file"}) {
    if (fault.empty() && said.find(sign) != std::string::npos) fault = "could not finish the file";
  }
  if (!fault.empty())
    FailFile(file_.name(), "is not written, since ffmpeg {}{}{}", fault, said.empty() ? "" : ": ", said);
}

}  // namespace hdrgrade
