#include "jobs/diff/update.h"

#include <filesystem>

#include "base/text.h"
#include "io/formats.h"
#include "io/other_layers.h"
#include "jobs/checks/non_finite.h"
#include "pipeline/frame.h"

namespace hdrgrade {
namespace {

std::string ExtensionOf(const std::string& path) { return Lower(std::filesystem::path(path).extension().string()); }

bool FitsItsName(const std::string& golden, const InputFile& fresh, int64_t max_pixels) {
  const std::string extension = ExtensionOf(golden);
  if (extension == ExtensionOf(fresh.name()) || !IsImageExtension(extension)) return true;
  return std::ranges::any_of(Formats(), [&, name = DescribeImage(fresh, max_pixels).format](const Format& format) {
    return format.name == name && std::ranges::count(Split(format.found_as, ' '), extension.substr(1)) > 0;
  });
}

}  // namespace

void ReplaceGolden(const std::string& golden, const std::shared_ptr<const InputFile>& fresh, int64_t max_pixels) {
  const auto refuse = [&](const std::string& cause) {
    throw Error(Error::Kind::kCheckFailed,
                fmt::format("{}: is not copied to {}, since {}", fresh->name(), golden, cause));
  };
  const Input input = OpenAnyPicture(fresh, {.max_pixels = max_pixels});
  Frame frame(input.source);
  frame.StartScan();
  frame.FinishScan({0, frame.spec().data.y, 0, 0});
  if (const auto layers = FindNonFinite(input, frame.survey(), max_pixels); !layers.empty())
    refuse("it has " + NonFiniteInWords(layers));
  if (!FitsItsName(golden, *fresh, max_pixels)) refuse("it is in another format");

  // A read fails if the file has been written to since it was opened, so these are the bytes that were checked.
  constexpr size_t kPieceBytes = size_t{1} << 20;
  OutputFile copy(golden);
  std::string piece;
  for (uint64_t at = 0; at < fresh->size(); at += piece.size()) {
    piece.resize(std::min<uint64_t>(kPieceBytes, fresh->size() - at));
    fresh->Read(at, piece.size(), piece.data());
    copy.Append(piece);
  }
  copy.Commit();
}

}  // namespace hdrgrade
