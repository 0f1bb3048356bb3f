// DPX with RGB, RGBA or luma in its first element, as unsigned integers or floats and without run lengths.

#include "base/text.h"
#include "io/bytes.h"
#include "io/dpx/packing.h"
#include "io/raster/rows.h"
#include "io/readers.h"

namespace hdrgrade {
namespace {

using namespace dpx;

class Fields {
 public:
  explicit Fields(std::string_view header) : header_(header) {}

  ByteOrder order() const { return header_.starts_with("SDPX") ? ByteOrder::kBigEndian : ByteOrder::kNative; }
  uint8_t Byte(size_t at) const { return LoadLittle<uint8_t>(header_, at); }
  int Short(size_t at) const {
    return order() == ByteOrder::kNative ? LoadLittle<uint16_t>(header_, at) : Byte(at) << 8 | Byte(at + 1);
  }
  uint32_t Word(size_t at) const {
    return order() == ByteOrder::kNative ? LoadLittle<uint32_t>(header_, at) : LoadBig32(header_, at);
  }
  // For a field that may be undefined or 0.
  int64_t WordOr(size_t at, int64_t otherwise) const {
    return Word(at) == 0 || Word(at) > INT32_MAX ? otherwise : Word(at);
  }

 private:
  std::string_view header_;
};

// 0 for what this reader declines.
int ChannelsOf(const Fields& fields) {
  const int bits = fields.Byte(kBitsAt);
  const int packing = fields.Short(kPackingAt);
  const bool filled = packing == kFilledLow || packing == kFilledHigh;
  const bool known =
      bits == 8 || bits == 16 || bits == 32 || (bits == 10 && filled) || (bits == 12 && (filled || packing == kPacked));
  if (!known || fields.Word(kSignAt) != 0 || fields.Short(kEncodingAt) != 0 || fields.WordOr(kLinePaddingAt, 0) != 0)
    return 0;
  const uint8_t descriptor = fields.Byte(kDescriptorAt);
  return descriptor == kRgb ? 3 : descriptor == kRgba ? 4 : descriptor == kLuma ? 1 : 0;
}

RowFormat UnpackedRows(const ImageSpec& spec, const DpxPacking& layout) {
  const size_t samples = Size(spec.data.width) * spec.planes.size();
  const size_t room = samples + Buffer::kSlack;
  return {layout.RowBytes(samples), [=, split = InterleavedRows(spec).split, words = std::vector<uint16_t>(2 * room)](
                                        const uint8_t* stored, const Planes& out, int y) mutable {
            auto* bytes = reinterpret_cast<uint8_t*>(words.data());
            UnpackDpxRow(stored, layout, samples, bytes + RoundUp(2 * room, size_t{4}), words.data());
            split(bytes, out, y);
          }};
}

// For 10-bit samples that run on from row to row within a word.
std::shared_ptr<const RowSource> UnpaddedRows(const ImageSpec& spec, const DpxPacking& layout, const InputFile& file,
                                              uint64_t offset) {
  const size_t samples = Size(spec.data.area()) * spec.planes.size();
  const Buffer stored(layout.RowBytes(samples));
  file.Read(offset, layout.RowBytes(samples), stored.data());
  const Buffer words(samples * sizeof(uint16_t));
  UnpackDpxRow(stored.data(), layout, samples, nullptr, words.as<uint16_t>());
  const auto whole =
      std::make_shared<InputFile>(file.name(), std::string(AsText(words.data(), samples * sizeof(uint16_t))));
  return RowsInFile(spec, InterleavedRows(spec), whole, 0);
}

}  // namespace

std::optional<Raster> ReadDpxHeader(const InputFile& file, int64_t max_pixels) {
  constexpr size_t kWordBytes = 4;
  const std::string start = file.ReadUpTo(0, kDpxHeaderBytes);
  if (start.size() < kPixelAspectAt + 2 * kWordBytes) FailDamaged(file, "dpx", "it ends inside its header");
  const Fields fields(start);
  const int channels = ChannelsOf(fields);
  if (channels == 0) return std::nullopt;

  const int bits = fields.Byte(kBitsAt);
  const SampleType type = bits == 8 ? SampleType::kUint8 : bits == 32 ? SampleType::kFloat : SampleType::kUint16;
  const Window data =
      CheckedWindow(file.name(), "size", fields.WordOr(kOriginAt, 0), fields.WordOr(kOriginAt + kWordBytes, 0),
                    fields.Word(kWidthAt), fields.Word(kHeightAt), max_pixels);
  Raster raster{PlainHeader(data, type, channels), TagsOfDpx(start), nullptr};
  raster.header.bits = bits;
  raster.header.display = CheckedWindow(file.name(), "size", 0, 0, fields.WordOr(kOriginalSizeAt, data.width),
                                        fields.WordOr(kOriginalSizeAt + kWordBytes, data.height), max_pixels);
  if (const int64_t down = fields.WordOr(kPixelAspectAt + kWordBytes, 0); down > 0)
    raster.header.pixel_aspect = Float(fields.WordOr(kPixelAspectAt, down)) / Float(down);

  const DpxPacking layout{bits, static_cast<Packing>(bits == 10 || bits == 12 ? fields.Short(kPackingAt) : 0),
                          fields.order(), channels == 1};
  const bool unpacks = bits == 10 || bits == 12;
  const size_t samples = Size(data.width) * Size(channels);
  const uint64_t offset = Size(fields.WordOr(kElementOffsetAt, fields.Word(kDataOffsetAt)));
  // The standard pads each row to whole words, and ffmpeg does. OpenImageIO and Scanity do not. More bytes may follow
  // the pixels, so only a file that is too short for padded rows can tell by its size.
  const size_t tight_bytes = unpacks ? layout.RowBytes(samples) : samples * BytesPerSample(type);
  const uint64_t padded_end = offset + RoundUp(tight_bytes, kWordBytes) * Size(data.height);
  constexpr size_t kCreatorBytes = 100;
  const std::string creator = Lower(start.substr(kCreatorAt, kCreatorBytes));
  const bool is_padded = padded_end == file.size() ||
                         (padded_end < file.size() && !creator.starts_with(bits == 10 ? "scanity" : "openimageio"));
  const size_t row_bytes = is_padded ? RoundUp(tight_bytes, kWordBytes) : tight_bytes;
  // A padded file that is cut short must not pass for one without padding.
  const uint64_t tight_end = offset + layout.RowBytes(samples * Size(data.height));
  const bool runs_on = bits == 10 && !is_padded && (tight_end == file.size() || padded_end < file.size());
  raster.rows = [=](const std::shared_ptr<const InputFile>& pixels, const ImageSpec& spec) {
    if (runs_on) return UnpaddedRows(spec, layout, *pixels, offset);
    RowFormat format = unpacks ? UnpackedRows(spec, layout) : InterleavedRows(spec, layout.order);
    format.bytes = row_bytes;
    return RowsInFile(spec, std::move(format), pixels, offset);
  };
  return raster;
}

}  // namespace hdrgrade
