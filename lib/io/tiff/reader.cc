// TIFF. libtiff reads the directory and decompresses; each worker has it open for itself.

#include "base/module.h"
#include "io/exif.h"
#include "io/raster/rows.h"
#include "io/readers.h"
#include "io/tiff/module.h"

namespace hdrgrade {
namespace {

// A taller strip is decoded row by row, and a larger tile is left to OpenImageIO.
constexpr int64_t kMostStripRows = 256;
constexpr int64_t kMostTileSide = 4096;

// The file must outlive it.
std::unique_ptr<TiffReader> OpenTiff(const InputFile& file) {
  const auto* module = static_cast<const TiffModule*>(LoadModule("tiff", file.name() + ": reading tiff"));
  return AsDamage(file, "tiff", [&] {
    return module->open(file.size(),
                        [&file](uint64_t offset, size_t count, void* out) { file.Read(offset, count, out); });
  });
}

// How the blocks hold the samples: in one group, or in one for each plane.
struct Groups {
  Groups(const ImageSpec& spec, const TiffLayout& layout, ByteOrder order = ByteOrder::kNative)
      : count(layout.separate_planes ? Int(spec.planes.size()) : 1),
        samples{BytesPerSample(spec.planes.front()), Int(spec.planes.size()) / count, order},
        row_bytes(samples.pixel_bytes() * Size(layout.block_width)) {}

  int count;
  Interleaving samples;
  size_t row_bytes;  // Of one block.
};

class TiffBlocks final : public RowSource {
 public:
  TiffBlocks(const ImageSpec& image_spec, std::shared_ptr<const InputFile> file, const TiffLayout& layout)
      : file_(std::move(file)),
        in_place_(layout.raw && !layout.header.tiled),
        groups_(image_spec, layout, in_place_ && layout.big_endian ? ByteOrder::kBigEndian : ByteOrder::kNative),
        block_width_(Int(layout.block_width)),
        block_height_(Int(layout.block_height)) {
    spec = image_spec;
    block_rows = in_place_ ? 1 : block_height_;
  }

  std::unique_ptr<RowDecoder> NewDecoder() const override { return std::make_unique<Decoder>(*this); }

 private:
  class Decoder final : public RowDecoder {
   public:
    explicit Decoder(const TiffBlocks& source)
        : source_(source), groups_(source.groups_), tiff_(OpenTiff(*source.file_)) {}

    void Read(int begin, int end, Planes& out) override {
      const Window& data = source_.spec.data;
      const int across = DivideUp(data.width, source_.block_width_);
      const int down = DivideUp(data.height, source_.block_height_);
      for (int group = 0; group < groups_.count; ++group) {
        for (int row = begin / source_.block_height_; row * source_.block_height_ < end; ++row) {
          for (int column = 0; column < across; ++column) {
            const Window block = Intersection(data, {column * source_.block_width_, row * source_.block_height_,
                                                     source_.block_width_, source_.block_height_});
            const auto number = static_cast<uint32_t>(Size(group * down + row) * Size(across) + Size(column));
            AsDamage(*source_.file_, "tiff", [&] {
              ReadBlock(number, block, std::max(begin, block.y), std::min(end, block.bottom()), group, out);
            });
          }
        }
      }
    }

   private:
    void ReadBlock(uint32_t number, const Window& block, int begin, int end, int group, const Planes& out) {
      const size_t bytes = groups_.row_bytes;
      stored_.Reserve(source_.in_place_ ? bytes : bytes * Size(source_.block_height_));
      if (!source_.in_place_) tiff_->ReadBlock(number, {stored_.data(), bytes * Size(block.height)});
      for (int y = begin; y < end; ++y) {
        const size_t at = Size(y - block.y) * bytes;
        if (source_.in_place_) source_.file_->Read(tiff_->OffsetOf(number) + at, bytes, stored_.data());
        SplitChannels(stored_.data() + (source_.in_place_ ? 0 : at), groups_.samples, block.width, out,
                      {y, block.x, group});
      }
    }

    const TiffBlocks& source_;
    const Groups& groups_;
    std::unique_ptr<TiffReader> tiff_;
    Buffer stored_;
  };

  std::shared_ptr<const InputFile> file_;
  bool in_place_;  // Rows are read from the file as they are needed.
  Groups groups_;
  int block_width_;
  int block_height_;
};

// A row is that of each group in turn.
class TiffStream final : public RowStream {
 public:
  TiffStream(std::shared_ptr<const InputFile> file, const Groups& groups)
      : file_(std::move(file)), bytes_(groups.row_bytes) {
    for (int group = 0; group < groups.count; ++group) readers_.push_back(OpenTiff(*file_));
  }

  void Next(uint8_t* row) override {
    AsDamage(*file_, "tiff", [&] {
      for (size_t group = 0; group < readers_.size(); ++group)
        readers_[group]->ReadRow(next_, static_cast<uint16_t>(group), {row + group * bytes_, bytes_});
    });
    ++next_;
  }

 private:
  std::shared_ptr<const InputFile> file_;
  size_t bytes_;
  std::vector<std::unique_ptr<TiffReader>> readers_;
  uint32_t next_ = 0;
};

std::shared_ptr<const RowSource> RowsOf(const TiffLayout& layout, const std::shared_ptr<const InputFile>& file,
                                        const ImageSpec& spec) {
  if (layout.raw || layout.header.tiled || layout.block_height <= kMostStripRows)
    return std::make_shared<TiffBlocks>(spec, file, layout);
  const Groups groups(spec, layout);
  const auto split = [groups, width = spec.data.width](const uint8_t* row, const Planes& out, int y) {
    for (int group = 0; group < groups.count; ++group)
      SplitChannels(row + Size(group) * groups.row_bytes, groups.samples, width, out, {y, 0, group});
  };
  return RowsInOrder(spec, {Size(groups.count) * groups.row_bytes, split},
                     [=] { return std::make_unique<TiffStream>(file, groups); });
}

}  // namespace

int PictureDirectoryOfTiff(const InputFile& file) { return OpenTiff(file)->directory(); }

std::optional<Raster> ReadTiffHeader(const InputFile& file, int64_t max_pixels) {
  const std::optional<TiffLayout> layout = OpenTiff(file)->Layout();
  if (!layout) return std::nullopt;
  Raster raster{layout->header, {}, std::bind_front(RowsOf, *layout)};
  raster.header.data = raster.header.display =
      CheckedWindow(file.name(), "size", 0, 0, layout->width, layout->height, max_pixels);
  if (std::min(layout->block_width, layout->block_height) < 1)
    FailDamaged(file, "tiff", "its strips or tiles are empty");
  if (layout->header.tiled && std::max(layout->block_width, layout->block_height) > kMostTileSide) return std::nullopt;
  if (layout->header.orientation == 0) raster.tags.orientation = OrientationOfXmp(layout->xmp);
  return raster;
}

}  // namespace hdrgrade
