#include "io/jpeg/ultra_hdr.h"

#include <cmath>

#include "base/format.h"
#include "base/numbers.h"
#include "io/bytes.h"

namespace hdrgrade {
namespace {

using namespace std::string_literals;

constexpr char kApp0 = '\xE0';
constexpr char kApp1 = '\xE1';
constexpr char kApp2 = '\xE2';
constexpr size_t kMarkerBytes = 2;

std::string BigBytes16(size_t value) { return BigBytes32(value).substr(2); }

std::string Segment(char marker, const std::string& content) {
  return std::string{'\xFF', marker} + BigBytes16(content.size() + 2) + content;
}

// Where the first segment from `at` on starts that has another marker.
size_t After(std::string_view jpeg, size_t at, char marker) {
  while (jpeg[at + 1] == marker) at += kMarkerBytes + (LoadBig32(jpeg, at) & UINT16_MAX);
  return at;
}

std::string Xmp(std::string_view attributes, std::string_view content) {
  return Segment(
      kApp1,
      "http://ns.adobe.com/xap/1.0/\0"s +
          fmt::format(
              R"(<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">)"
              R"(<rdf:Description rdf:about="" xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/" hdrgm:Version="1.0" {}>)"
              R"({}</rdf:Description></rdf:RDF></x:xmpmeta>)",
              attributes, content));
}

std::string BaseXmp(size_t map_bytes) {
  const auto item = [](std::string_view attributes) {
    return fmt::format(R"(<rdf:li rdf:parseType="Resource"><Container:Item {} Item:Mime="image/jpeg"/></rdf:li>)",
                       attributes);
  };
  return Xmp(R"(xmlns:Container="http://ns.google.com/photos/1.0/container/" )"
             R"(xmlns:Item="http://ns.google.com/photos/1.0/container/item/")",
             fmt::format("<Container:Directory><rdf:Seq>{}{}</rdf:Seq></Container:Directory>",
                         item(R"(Item:Semantic="Primary")"),
                         item(fmt::format(R"(Item:Semantic="GainMap" Item:Length="{}")", map_bytes))));
}

std::string MapXmp(double stops) {
  return Xmp(fmt::format(R"(hdrgm:GainMapMin="0" hdrgm:GainMapMax="{0:.7g}" hdrgm:Gamma="1" hdrgm:OffsetSDR="0" )"
                         R"(hdrgm:OffsetHDR="0" hdrgm:HDRCapacityMin="0" hdrgm:HDRCapacityMax="{0:.7g}" )"
                         R"(hdrgm:BaseRenditionIsHDR="False")",
                         stops),
             "");
}

// Both versions are 0.
std::string Iso(const std::string& rest) {
  return Segment(kApp2, "urn:iso:std:iso:ts:21496:-1\0"s + BigBytes32(0) + rest);
}

// Each number has its own denominator, since Skia does not know the flag for a common one.
std::string MapIso(double stops) {
  constexpr char kUsesBaseColorSpace = 0x40;
  constexpr int kDenominator = 1'000'000;
  const std::string zero = BigBytes32(0, 1);
  const std::string most = BigBytes32(std::lround(stops * kDenominator), kDenominator);
  // The base's and the HDR picture's headroom, the least and the most gain, gamma, and the two offsets.
  return Iso(kUsesBaseColorSpace + zero + most + zero + most + BigBytes32(1, 1) + zero + zero);
}

// `at` is where this segment starts in the file.
std::string PictureIndex(size_t at, size_t base_bytes, size_t map_bytes) {
  constexpr size_t kUndefined = 7, kLong = 4;  // TIFF's types.
  constexpr size_t kBeforeTiffHeader = 8;      // The marker, the length and the name.
  constexpr int kFirstIfd = 8, kEntryBytes = 16, kEntriesAt = kFirstIfd + 2 + 3 * 12 + 4;
  constexpr int kBaselinePrimary = 0x030000;
  const auto tag = [](size_t number, size_t type, int count) {
    return BigBytes16(number) + BigBytes16(type) + BigBytes32(count);
  };
  return Segment(kApp2, "MPF\0MM\0*"s + BigBytes32(kFirstIfd) + BigBytes16(3) + tag(0xB000, kUndefined, 4) +
                            "0100" +                                 // The version.
                            tag(0xB001, kLong, 1) + BigBytes32(2) +  // The number of pictures.
                            tag(0xB002, kUndefined, 2 * kEntryBytes) +
                            BigBytes32(kEntriesAt, 0) +  // Their entries, and no next IFD.
                            BigBytes32(kBaselinePrimary, base_bytes, 0, 0) +
                            BigBytes32(0, map_bytes, base_bytes - at - kBeforeTiffHeader, 0));
}

}  // namespace

std::string UltraHdrFile(std::string_view base, std::string_view map, double stops) {
  std::string tagged_map(map);
  tagged_map.insert(After(map, kMarkerBytes, kApp0), MapXmp(stops) + MapIso(stops));

  // The colour profile stays between the XMP and the rest.
  const size_t profile = After(base, kMarkerBytes, kApp0);
  const size_t tables = After(base, profile, kApp2);
  std::string file(base.substr(0, profile));
  file.append(BaseXmp(tagged_map.size())).append(base.substr(profile, tables - profile)).append(Iso(""));
  const size_t base_bytes = file.size() + PictureIndex(0, 0, 0).size() + base.size() - tables;
  file += PictureIndex(file.size(), base_bytes, tagged_map.size());
  return file.append(base.substr(tables)).append(tagged_map);
}

}  // namespace hdrgrade
