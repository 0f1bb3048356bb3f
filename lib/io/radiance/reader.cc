#include "base/file_cursor.h"
#include "io/radiance/header.h"
#include "io/radiance/rgbe.h"
#include "io/raster/rows.h"
#include "io/readers.h"

namespace hdrgrade {
namespace {

class RadianceStream final : public RowStream {
 public:
  RadianceStream(std::shared_ptr<const InputFile> file, uint64_t offset, size_t width)
      : file_(std::move(file)), cursor_(*file_, offset), width_(width) {}

  void Next(uint8_t* row) override {
    const auto used = DecodeRgbeRow(cursor_.Peek(MostRgbeRowBytes(width_)), width_, row);
    if (!used) FailDamaged(*file_, "hdr", fmt::format("row {} is cut short or does not add up to the width", row_));
    cursor_.Skip(*used);
    ++row_;
  }

 private:
  std::shared_ptr<const InputFile> file_;
  FileCursor cursor_;
  size_t width_;
  int row_ = 0;
};

RadianceHeader HeaderOf(const InputFile& file) {
  constexpr size_t kUsualBytes = 4096;
  for (const size_t bytes : {kUsualBytes, kMaxRadianceHeaderBytes}) {
    if (auto header = ParseRadianceHeader(file.ReadUpTo(0, bytes), file.name())) return std::move(*header);
  }
  FailFile(file.name(), "is truncated or damaged: its Radiance header gives no size within the limit of 1 MiB");
}

}  // namespace

std::optional<Raster> ReadRadianceHeader(const InputFile& file, int64_t max_pixels) {
  constexpr int64_t kMostPixelsPerByte = 16;  // Four runs of 127 take eight bytes.
  const RadianceHeader header = HeaderOf(file);
  const Window size = CheckedWindow(file.name(), "size", 0, 0, header.columns, header.rows, max_pixels);
  const size_t width = Size(size.width);
  const auto rows = [=, offset = header.bytes](const std::shared_ptr<const InputFile>& pixels, const ImageSpec& spec) {
    // In the older code, a row of any width may take as little as two pixels do.
    const bool by_planes = IsCodedByPlanes(FileCursor(*pixels, offset).Peek(kRgbeBytes), width);
    if ((by_planes ? Size(size.area() / kMostPixelsPerByte) : Size(size.height) * kRgbeBytes) > pixels->size())
      FailDamaged(*pixels, "hdr", "it is too short for its size");
    const auto split = [width](const uint8_t* row, const Planes& out, int y) { UnpackRgbe(row, width, out, y); };
    return RowsInOrder(spec, {kRgbeBytes * width, split},
                       [=] { return std::make_unique<RadianceStream>(pixels, offset, width); });
  };
  return Raster{PlainHeader(size, SampleType::kShortFloat, 3), header.tags, rows};
}

}  // namespace hdrgrade
