#include "io/exr/header.h"

#include <ImfCompression.h>
#include <OpenEXRConfig.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "io/bytes.h"

namespace hdrgrade {
namespace {

constexpr uint64_t kMaxHeaderBytes = uint64_t{256} << 20;
constexpr size_t kMaxChannels = 16384;
constexpr size_t kMaxParts = 4096;
constexpr size_t kMaxAttributes = 65536;

// Reads forwards through the file, a page at a time.
class Cursor {
 public:
  explicit Cursor(const InputFile& file) : file_(file) {}

  std::string Take(size_t count) {
    if (count > file_.size() - position_) FailFile(file_.name(), "is truncated or damaged: it ends inside its header");
    if (position_ + count > kMaxHeaderBytes) FailFile(file_.name(), "its header is past the limit of 256 MiB");
    if (position_ + count > page_start_ + page_.size()) {
      page_start_ = position_;
      page_ = file_.ReadUpTo(position_, std::max<size_t>(count, 4096));
    }
    position_ += count;
    return page_.substr(position_ - count - page_start_, count);
  }

  std::string TakeName() {
    std::string name;
    for (char c = Take(1)[0]; c != 0; c = Take(1)[0]) {
      name += c;
      if (name.size() > 255) FailFile(file_.name(), "its header is damaged: a name has no end");
    }
    return name;
  }

  uint64_t position() const { return position_; }

 private:
  const InputFile& file_;
  std::string page_;
  uint64_t page_start_ = 0;
  uint64_t position_ = 0;
};

// Empty at the end of the headers.
std::vector<MetadataItem> ReadAttributes(Cursor& cursor, const std::string& file) {
  std::vector<MetadataItem> attributes;
  for (std::string name = cursor.TakeName(); !name.empty(); name = cursor.TakeName()) {
    if (attributes.size() == kMaxAttributes)
      FailFile(file, "its header is past the limit of {} attributes", kMaxAttributes);
    std::string type = cursor.TakeName();
    const auto size = LoadLittle<uint32_t>(cursor.Take(4));
    attributes.push_back({std::move(name), std::move(type), cursor.Take(size)});
  }
  return attributes;
}

class PartParser {
 public:
  PartParser(const std::string& file, ExrPart& part) : file_(file), part_(part) {}

  // Returns the number of chunks in all levels.
  uint64_t Parse(uint32_t flags, int64_t max_pixels) {
    part_.data = WindowOf("dataWindow", "data window", max_pixels);
    part_.display = WindowOf("displayWindow", "display window", max_pixels);
    if (const std::string* aspect = part_.Find("pixelAspectRatio", "float"); aspect != nullptr && aspect->size() == 4) {
      part_.pixel_aspect = LoadLittle<float>(*aspect);
      if (!(part_.pixel_aspect >= 1e-6F && part_.pixel_aspect <= 1e6F))
        Damaged("its pixel aspect ratio is out of range");
    }
    part_.names.name = Text("name");
    part_.names.view = Text("view");
    ParseViews();
    ParseChannels();
    ParseCodec();
    const std::string type = (flags & (kExrMultipart | kExrDeep)) != 0 ? Text("type") : "";
    part_.names.deep = type.starts_with("deep");
    part_.tiled = type.empty() ? (flags & kExrTiled) != 0 : type == "tiledimage" || type == "deeptile";
    if (part_.tiled) return ParseTiles();
    part_.block_width = part_.data.width;
    part_.block_height = part_.codec.block_rows;
    return Size(part_.blocks_down());
  }

 private:
  [[noreturn]] void Damaged(std::string_view how) const { FailFile(file_, "its header is damaged: {}", how); }

  const std::string& Required(const char* name, const char* type, size_t size) const {
    const std::string* value = part_.Find(name, type);
    if (value == nullptr || value->size() < size) Damaged(fmt::format("{} is missing", name));
    return *value;
  }

  std::string Text(const char* name) const {
    const std::string* value = part_.Find(name, "string");
    return value != nullptr ? *value : "";
  }

  Window WindowOf(const char* name, const char* what, int64_t max_pixels) const {
    const auto box = LoadLittle<std::array<int32_t, 4>>(Required(name, "box2i", 16));
    return CheckedWindow(file_, what, box[0], box[1], int64_t{box[2]} - box[0] + 1, int64_t{box[3]} - box[1] + 1,
                         max_pixels);
  }

  void ParseViews() {
    const std::string* views = part_.Find("multiView", "stringvector");
    for (size_t at = 0; views != nullptr && at + 4 <= views->size() && part_.names.multi_view.size() < kMaxParts;) {
      const size_t size = LoadLittle<uint32_t>(*views, at);
      part_.names.multi_view.push_back(views->substr(at + 4, size));
      at += 4 + size;
    }
  }

  void ParseChannels() {
    std::vector<std::pair<std::string, ExrChannel>> channels;
    for (std::string_view list = Required("channels", "chlist", 1); !list.empty() && list[0] != 0;) {
      const size_t length = list.find('\0');
      if (length > 255 || length + 17 > list.size()) Damaged("its channel list is cut short");
      if (channels.size() == kMaxChannels) FailFile(file_, "has more than the limit of {} channels", kMaxChannels);
      const auto fields = LoadLittle<std::array<uint32_t, 4>>(list, length + 1);
      if (fields[0] > 2) Damaged("a channel has an unknown type");
      channels.emplace_back(list.substr(0, length),
                            ExrChannel{static_cast<ExrChannel::Type>(fields[0]), fields[2] != 1 || fields[3] != 1,
                                       (fields[1] & 0xFF) != 0});
      list.remove_prefix(length + 17);
    }
    // Samples are stored in the order of the names, whatever the order of the list.
    std::sort(channels.begin(), channels.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    for (const auto& [name, channel] : channels) {
      if (!part_.channels.empty() && part_.names.channels.back() == name) Damaged("two channels have the same name");
      part_.names.channels.push_back(name);
      part_.channels.push_back(channel);
    }
    if (channels.empty()) Damaged("it lists no channels");
  }

  void ParseCodec() {
    const size_t number = LoadLittle<uint8_t>(Required("compression", "compression", 1));
    if (number >= kExrCodecs.size())
      FailFile(file_, "uses an unknown compression (number {}); save it with ZIP, PIZ or DWAA", number);
    if (number >= ReadableExrCodecs().size()) {
      FailFile(file_,
               "uses HTJ2K compression, which needs OpenEXR 3.4, and hdrgrade was built with {}; save it with ZIP, PIZ "
               "or DWAA, or use hdrgrade's bundle",
               OPENEXR_VERSION_STRING);
    }
    part_.codec = kExrCodecs[number];
  }

  uint64_t ParseTiles() {
    const std::string& tiles = Required("tiles", "tiledesc", 9);
    const auto size = LoadLittle<std::array<uint32_t, 2>>(tiles);
    const int mode = tiles[8] & 15;
    const bool round_up = (tiles[8] >> 4) != 0;
    if (size[0] == 0 || size[1] == 0 || size[0] > kMaxSide || size[1] > kMaxSide || mode > 2)
      Damaged("its tile size is out of range");
    part_.block_width = Int(size[0]);
    part_.block_height = Int(size[1]);
    part_.has_levels = mode != 0;

    const auto levels = [&](int side) {
      return Int(std::bit_width(round_up ? std::bit_ceil(Size(side)) : Size(side)));
    };
    const auto tiles_at = [&](int side, int tile, int level) {
      return Size(DivideUp(std::max(1, round_up ? DivideUp(side, 1 << level) : side >> level), tile));
    };
    const Window& data = part_.data;
    const int across = mode == 0 ? 1 : levels(mode == 1 ? data.longer_side() : data.width);
    uint64_t count = 0;
    for (int x = 0; x < across; ++x) {
      for (int y = mode == 2 ? 0 : x; y < (mode == 2 ? levels(data.height) : x + 1); ++y) {
        count += tiles_at(data.width, part_.block_width, x) * tiles_at(data.height, part_.block_height, y);
      }
    }
    return count;
  }

  const std::string& file_;
  ExrPart& part_;
};

void ReadOffsets(const InputFile& file, uint64_t start, const std::vector<uint64_t>& counts, ExrHeaders& headers) {
  uint64_t end = start;
  for (const uint64_t count : counts) end += count * 8;
  // Each chunk takes at least as much room again as its entry.
  if (end + (end - start) > file.size()) {
    FailFile(file.name(),
             "is truncated, or its header claims too large a window: {} bytes cannot hold {} blocks of pixels",
             file.size(), (end - start) / 8);
  }
  for (size_t p = 0; p < counts.size(); start += counts[p++] * 8) {
    ExrPart& part = headers.parts[p];
    part.offsets.resize(counts[p]);
    file.Read(start, counts[p] * 8, part.offsets.data());
    const auto [first, last] = std::ranges::minmax(part.offsets);
    if (first == 0)
      FailFile(file.name(), "is incomplete: its table of pixel blocks was never finished, as when a render is stopped");
    if (first < end) FailFile(file.name(), "is damaged: its offset table points into the header");
    if (last >= file.size())
      FailFile(file.name(), "is truncated or damaged: its offset table points past its end at byte {}", file.size());
    // A file that was cut off shows it in the chunk that was written last.
    if (!headers.ChunkBytes(file, part, last))
      FailFile(file.name(), "is truncated: it ends inside its last block of pixels");
    part.table_at = start;
    part.chunks = counts[p];
    part.offsets.resize(Size(part.blocks_across()) * Size(part.blocks_down()));
  }
}

}  // namespace

std::span<const ExrCodec> ReadableExrCodecs() {
  return {kExrCodecs.data(), std::min<size_t>(kExrCodecs.size(), Imf::NUM_COMPRESSION_METHODS)};
}

const std::string* ExrPart::Find(std::string_view name, std::string_view type) const {
  // OpenEXR takes the last of two attributes with one name.
  const auto found =
      std::find_if(attributes.rbegin(), attributes.rend(), [&](const MetadataItem& a) { return a.name == name; });
  return found != attributes.rend() && found->type == type ? &found->value : nullptr;
}

std::optional<uint64_t> ExrHeaders::ChunkBytes(const InputFile& file, const ExrPart& part, uint64_t offset) const {
  // A deep chunk has three sizes: of its table of samples, of its data, and of that unpacked.
  const size_t sizes_at = LeaderBytes(part) - 4;
  const size_t leader_size = sizes_at + (part.names.deep ? 24 : 4);
  const std::string leader = file.ReadUpTo(offset, leader_size);
  if (leader.size() != leader_size) return std::nullopt;
  const uint64_t left = file.size() - offset - leader_size;
  const uint64_t first =
      part.names.deep ? LoadLittle<uint64_t>(leader, sizes_at) : LoadLittle<uint32_t>(leader, sizes_at);
  const uint64_t second = part.names.deep ? LoadLittle<uint64_t>(leader, sizes_at + 8) : 0;
  return first <= left && second <= left - first ? std::optional(leader_size + first + second) : std::nullopt;
}

ExrHeaders ReadExrHeaders(const InputFile& file, int64_t max_pixels) {
  Cursor cursor(file);
  const auto flags = LoadLittle<uint32_t>(cursor.Take(8), 4);
  if ((flags & ~(kExrTiled | kExrLongNames | kExrDeep | kExrMultipart)) != 2) {
    FailFile(file.name(), "is damaged, or in a version of EXR that hdrgrade cannot read ({:#x})", flags);
  }
  ExrHeaders headers;
  headers.multipart = (flags & kExrMultipart) != 0;
  std::vector<uint64_t> counts;
  size_t channels = 0;
  while (headers.parts.empty() || headers.multipart) {
    ExrPart part;
    part.attributes = ReadAttributes(cursor, file.name());
    if (part.attributes.empty() && !headers.parts.empty()) break;
    counts.push_back(PartParser(file.name(), part).Parse(flags, max_pixels));
    channels += part.channels.size();
    headers.parts.push_back(std::move(part));
    if (counts.size() > kMaxParts || channels > kMaxChannels) {
      FailFile(file.name(), "has more than the limit of {} parts or {} channels", kMaxParts, kMaxChannels);
    }
  }
  ReadOffsets(file, cursor.position(), counts, headers);
  return headers;
}

}  // namespace hdrgrade
