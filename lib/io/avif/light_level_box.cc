// The boxes are those of ISO/IEC 14496-12 and 23008-12.

#include "io/avif/light_level_box.h"

#include <stdexcept>

#include "base/numbers.h"
#include "io/bytes.h"

namespace hdrgrade {
namespace {

constexpr size_t kBoxLead = 8;       // Its size and its type.
constexpr size_t kFullBoxLead = 12;  // And a version and flags.

void ExpectBoxes(bool holds) {
  if (!holds) throw std::runtime_error("libavif has laid out its boxes in an unknown way");
}

size_t FindBox(std::string_view file, std::string_view type, size_t at) {
  for (;; at += LoadBig32(file, at)) {
    ExpectBoxes(at + kFullBoxLead <= file.size() && LoadBig32(file, at) >= kBoxLead);
    if (file.substr(at + 4, 4) == type) return at;
  }
}

void AddToWord(std::string& file, size_t at, size_t more) {
  file.replace(at, 4, BigBytes32(LoadBig32(file, at) + more));
}

// The pixels follow the boxes that have grown.
void MoveExtents(std::string& file, size_t iloc, size_t distance) {
  constexpr uint32_t kWordsWithoutBase = 0x4400;  // The sizes of an offset, a length and a base offset.
  const uint32_t sizes_and_count = LoadBig32(file, iloc + kFullBoxLead);
  ExpectBoxes(LoadBig32(file, iloc + kBoxLead) == 0 && sizes_and_count >> 16 == kWordsWithoutBase);
  size_t at = iloc + kFullBoxLead + 4;
  for (uint32_t items = sizes_and_count & UINT16_MAX; items > 0; --items) {
    // An item has an ID, a reference and a count of extents, in two bytes each.
    uint32_t extents = LoadBig32(file, at + 2) & UINT16_MAX;
    for (at += 6; extents > 0; --extents, at += 8) AddToWord(file, at, distance);
  }
}

}  // namespace

void AddLightLevelBox(LightLevel level, std::string& avif) {
  const std::string clli = BigBytes32(kBoxLead + 4) + "clli" + BigBytes32(uint32_t{level.most} << 16 | level.mean);
  const size_t meta = FindBox(avif, "meta", 0);
  const size_t iprp = FindBox(avif, "iprp", meta + kFullBoxLead);
  const size_t ipco = FindBox(avif, "ipco", iprp + kBoxLead);
  const size_t ipma = FindBox(avif, "ipma", iprp + kBoxLead);
  ExpectBoxes(ipma == ipco + LoadBig32(avif, ipco) && LoadBig32(avif, ipma + kBoxLead) == 0);
  char number = 1;
  for (size_t at = ipco + kBoxLead; at < ipma; at += LoadBig32(avif, at)) ++number;

  MoveExtents(avif, FindBox(avif, "iloc", meta + kFullBoxLead), clli.size() + 1);
  for (const size_t box : {meta, iprp}) AddToWord(avif, box, clli.size() + 1);
  AddToWord(avif, ipco, clli.size());
  AddToWord(avif, ipma, 1);
  // After the count of items come the first one's ID, the count of its properties, and their numbers.
  const size_t count_at = ipma + kFullBoxLead + 4 + 2;
  avif.insert(count_at + Size(++avif.at(count_at)), 1, number);
  avif.insert(ipma, clli);
}

}  // namespace hdrgrade
