#include "base/text.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <tuple>

#include "base/format.h"

namespace hdrgrade {
namespace {

struct CodePoint {
  char32_t value = 0;
  size_t length = 0;  // 0 if the bytes are not UTF-8.
};

CodePoint FirstCodePoint(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const size_t length = lead >= 0xF0 ? 4 : (lead >= 0xE0 ? 3 : 2);
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return {};
  char32_t value = lead & (0xFFU >> (length + 1));
  for (size_t i = 1; i < length; ++i) {
    const auto next = static_cast<uint8_t>(text[i]);
    if ((next & 0xC0) != 0x80) return {};
    value = value << 6 | (next & 0x3FU);
  }
  constexpr std::array<char32_t, 5> kLeast = {0, 0, 0x80, 0x800, 0x10000};
  if (value < kLeast[length] || value > 0x10FFFF || (value >= 0xD800 && value < 0xE000)) return {};
  return {value, length};
}

void AppendUtf8(char32_t value, std::string& out) {
  if (value > 0x10FFFF || (value >= 0xD800 && value < 0xE000)) value = 0xFFFD;
  if (value < 0x80) {
    out += static_cast<char>(value);
    return;
  }
  const int tail = value < 0x800 ? 1 : (value < 0x10000 ? 2 : 3);
  out += static_cast<char>(0xFF80U >> tail | value >> (6 * tail));
  for (int i = tail - 1; i >= 0; --i) out += static_cast<char>(0x80 | (value >> (6 * i) & 0x3F));
}

bool SteersTerminal(char32_t c) {
  return c < 0x20 || (c >= 0x7F && c < 0xA0) || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

std::string Escaped(std::string_view text, bool controls) {
  std::string out;
  while (!text.empty()) {
    const CodePoint c = FirstCodePoint(text);
    const std::string_view bytes = text.substr(0, std::max<size_t>(c.length, 1));
    if (c.length == 0 || (controls && SteersTerminal(c.value))) {
      for (const char byte : bytes) out += fmt::format("\\x{:02x}", static_cast<uint8_t>(byte));
    } else {
      out += bytes;
    }
    text.remove_prefix(bytes.size());
  }
  return out;
}

std::string FromWide(std::string_view bytes, size_t unit, bool big_endian) {
  const auto at = [&](size_t offset) {
    char32_t value = 0;
    for (size_t i = 0; i < unit; ++i) {
      value = value << 8 | static_cast<uint8_t>(bytes[offset + (big_endian ? i : unit - 1 - i)]);
    }
    return value;
  };
  std::string out;
  for (size_t i = 0; i + unit <= bytes.size(); i += unit) {
    char32_t value = at(i);
    if (unit == 2 && (value & 0xFC00) == 0xD800 && i + 4 <= bytes.size() && (at(i + 2) & 0xFC00) == 0xDC00) {
      i += 2;
      value = 0x10000 + ((value & 0x3FF) << 10 | (at(i) & 0x3FF));
    }
    AppendUtf8(value, out);
  }
  return out;
}

// Keeps what is UTF-8 and reads every other byte as Windows-1252.
std::string FromBytes(std::string_view bytes) {
  constexpr std::u32string_view kFrom0x80 = U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  std::string out;
  out.reserve(bytes.size());
  while (!bytes.empty()) {
    const auto ascii = static_cast<size_t>(
        std::find_if(bytes.begin(), bytes.end(), [](unsigned char c) { return c > 127; }) - bytes.begin());
    out += bytes.substr(0, ascii);
    bytes.remove_prefix(ascii);
    if (bytes.empty()) break;
    const CodePoint c = FirstCodePoint(bytes);
    const auto byte = static_cast<uint8_t>(bytes[0]);
    AppendUtf8(c.length > 0 ? c.value : (byte < 0xA0 ? kFrom0x80[byte - 0x80U] : byte), out);
    bytes.remove_prefix(std::max<size_t>(c.length, 1));
  }
  return out;
}

std::string ToUtf8(std::string_view bytes) {
  using std::string_view_literals::operator""sv;
  const auto zero = [&](size_t i) { return i < bytes.size() && bytes[i] == 0; };
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || (!zero(0) && zero(1) && zero(2))) return FromWide(bytes, 4, false);
  if (zero(0) && zero(1)) return FromWide(bytes, 4, true);
  if (bytes.starts_with("\xFF\xFE") || zero(1)) return FromWide(bytes, 2, false);
  if (bytes.starts_with("\xFE\xFF") || zero(0)) return FromWide(bytes, 2, true);
  return FromBytes(bytes);
}

std::optional<std::string> FromCodePage(std::string bytes, const char* code_page) {
  iconv_t converter = iconv_open("UTF-8", code_page);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string text(bytes.size() * 3, '\0');  // No byte becomes more than three.
  char* in = bytes.data();
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return in_left == 0 ? std::optional(text) : std::nullopt;
}

size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), size_t{0});
  for (const char from : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 0; j < b.size(); ++j) {
      const size_t best = std::min({row[j] + 1, row[j + 1] + 1, diagonal + (from == b[j] ? 0 : 1)});
      diagonal = row[j + 1];
      row[j + 1] = best;
    }
  }
  return row.back();
}

// At most about a third of the letters are wrong, or two are swapped, or one name is a good part of the other.
bool CouldBeSlip(std::string_view a, std::string_view b, size_t distance) {
  constexpr size_t kLeastPart = 3;
  for (std::string_view* name : {&a, &b}) name->remove_prefix(std::min(name->find_first_not_of("-_"), name->size()));
  if (a.size() > b.size()) std::swap(a, b);
  return 3 * distance <= b.size() + 1 || (distance == 2 && std::ranges::is_permutation(a, b)) ||
         (a.size() >= kLeastPart && b.find(a) != std::string_view::npos);
}

template <class T>
std::optional<T> ParseWhole(std::string_view text) {
  text = Trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  T value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace

std::string Lower(std::string_view text) {
  std::string out(text);
  for (char& c : out) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return out;
}

std::string FoldName(std::string_view text) {
  std::string out = Lower(Trim(text));
  std::replace(out.begin(), out.end(), '-', '_');
  return out;
}

std::string_view Trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  const size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) return text.substr(0, 0);
  return text.substr(first, text.find_last_not_of(kSpace) - first + 1);
}

std::vector<std::string_view> Split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  for (size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    pieces.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  pieces.push_back(text);
  return pieces;
}

std::string Join(const std::vector<std::string>& items, std::string_view separator) {
  std::string out;
  for (size_t i = 0; i < items.size(); ++i) {
    if (i > 0) out += separator;
    out += items[i];
  }
  return out;
}

std::string JoinSome(const std::vector<std::string>& items, size_t most) {
  if (items.size() <= most) return Join(items);
  const std::vector<std::string> first(items.begin(), items.begin() + static_cast<ptrdiff_t>(most));
  return fmt::format("{} and {} more", Join(first), items.size() - most);
}

std::optional<double> ParseNumber(std::string_view text) {
  const std::optional<double> value = ParseWhole<double>(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<int64_t> ParseInteger(std::string_view text) { return ParseWhole<int64_t>(text); }

std::string NearestName(std::string_view name, const std::vector<std::string>& candidates) {
  const std::string folded = FoldName(name.substr(0, 100));
  std::string nearest;
  size_t least = SIZE_MAX;
  for (const std::string& candidate : candidates) {
    const std::string other = FoldName(candidate);
    const size_t distance = EditDistance(folded, other);
    if (distance < least && CouldBeSlip(folded, other, distance)) {
      least = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

std::string DidYouMean(const std::string& nearest, std::string_view otherwise) {
  return nearest.empty() ? std::string(otherwise) : fmt::format("; did you mean {}?", nearest);
}

std::string JoinNearest(std::string_view name, const std::vector<std::string>& candidates, size_t most) {
  // A list may have millions of names, and each may be long.
  constexpr size_t kMostCompared = 100000;
  constexpr size_t kMostBytes = 200;
  const std::string folded = FoldName(name.substr(0, kMostBytes));
  std::vector<std::pair<size_t, size_t>> ranked;
  for (size_t i = 0; i < std::min(candidates.size(), kMostCompared); ++i)
    ranked.emplace_back(EditDistance(folded, FoldName(candidates[i].substr(0, kMostBytes))), i);
  std::ranges::sort(ranked);
  std::vector<std::string> nearest;
  for (size_t i = 0; i < std::min(most, ranked.size()); ++i)
    nearest.push_back(candidates[ranked[i].second].substr(0, kMostBytes));
  return Join(nearest) + (candidates.size() > most ? fmt::format(" and {} more", candidates.size() - most) : "");
}

bool ComesBefore(std::string_view a, std::string_view b) {
  // Takes the next character, or the next number without its leading zeros.
  const auto take = [](std::string_view& text) {
    const size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
    std::string_view part = text.substr(0, std::max<size_t>(digits, 1));
    text.remove_prefix(part.size());
    if (digits == 0) return std::tuple(static_cast<uint8_t>(part.front()), size_t{0}, part);
    part.remove_prefix(std::min(part.find_first_not_of('0'), part.size()));
    return std::tuple(uint8_t{'0'}, part.size(), part);
  };
  std::string_view rest_of_a = a;
  std::string_view rest_of_b = b;
  while (!rest_of_a.empty() && !rest_of_b.empty()) {
    if (const auto order = take(rest_of_a) <=> take(rest_of_b); std::is_neq(order)) return std::is_lt(order);
  }
  return rest_of_a.empty() && rest_of_b.empty() ? a < b : rest_of_a.empty();
}

bool MatchesGlob(std::string_view glob, std::string_view text) {
  const auto after_character = [&](size_t at) {
    constexpr int kTopTwoBits = 0xC0;
    constexpr int kContinuation = 0x80;
    for (++at; at < text.size() && (text[at] & kTopTwoBits) == kContinuation;) ++at;
    return at;
  };
  size_t in_glob = 0;
  std::optional<size_t> after_star;
  size_t star_end = 0;  // Where the text that the last star takes ends.
  for (size_t at = 0; at < text.size();) {
    const bool more = in_glob < glob.size();
    if (more && glob[in_glob] == '*') {
      after_star = ++in_glob;
      star_end = at;
    } else if (more && (glob[in_glob] == '?' || glob[in_glob] == text[at])) {
      at = glob[in_glob++] == '?' ? after_character(at) : at + 1;
    } else if (after_star) {
      in_glob = *after_star;
      at = star_end = after_character(star_end);
    } else {
      return false;
    }
  }
  return glob.find_first_not_of('*', in_glob) == std::string_view::npos;
}

std::string ValidUtf8(std::string_view text) { return Escaped(text, /*controls=*/false); }

std::string Printable(std::string_view text) { return Escaped(text, /*controls=*/true); }

std::u32string VisibleCharacters(std::string_view text) {
  std::u32string characters;
  while (!text.empty()) {
    const CodePoint c = FirstCodePoint(text);
    characters += c.length == 0 || SteersTerminal(c.value) ? U'\uFFFD' : c.value;
    text.remove_prefix(std::max<size_t>(c.length, 1));
  }
  return characters;
}

std::string ShellQuoted(std::string_view text) {
  constexpr std::string_view kPlain = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-+.,/:@%";
  if (!text.empty() && text.find_first_not_of(kPlain) == std::string_view::npos) return std::string(text);
  std::string quoted = "'";
  for (const char c : text) quoted += c == '\'' ? R"('\'')" : std::string(1, c);
  return quoted + "'";
}

std::string HtmlEscaped(std::string_view text) {
  std::string out;
  for (const char c : Printable(text)) {
    if (std::string_view("&<>\"'").find(c) == std::string_view::npos) {
      out += c;
    } else {
      out += fmt::format("&#{};", static_cast<int>(c));
    }
  }
  return out;
}

std::string DecodeTextFile(std::string_view bytes) {
  std::string text = ToUtf8(bytes);
  size_t read = 0;
  while (text.compare(read, 3, "\xEF\xBB\xBF") == 0) read += 3;
  size_t written = 0;
  for (; read < text.size(); ++read) {
    if (text[read] != '\r') {
      text[written++] = text[read];
    } else if (text[read + 1] != '\n') {
      text[written++] = '\n';
    }
  }
  text.resize(written);
  if (text.ends_with('\x1A')) text.pop_back();  // The DOS end-of-file mark.
  return text;
}

std::vector<std::string> DoubleByteReadings(std::string_view bytes) {
  std::vector<std::string> readings;
  if (ValidUtf8(bytes) == bytes) return readings;
  for (const char* code_page : {"CP932", "BIG5", "GB18030"}) {
    if (const auto text = FromCodePage(std::string(bytes), code_page)) readings.push_back(DecodeTextFile(*text));
  }
  // Chinese read as Shift-JIS is strewn with half-width katakana, U+FF61 to U+FF9F, which few people type.
  std::stable_partition(readings.begin(), readings.end(), [](const std::string& text) {
    for (std::string_view rest = text; !rest.empty(); rest.remove_prefix(FirstCodePoint(rest).length)) {
      if (const char32_t c = FirstCodePoint(rest).value; c >= 0xFF61 && c <= 0xFF9F) return false;
    }
    return true;
  });
  return readings;
}

std::vector<std::string_view> CutToLength(std::string_view text, size_t most) {
  std::vector<std::string_view> pieces;
  while (text.size() > most) {
    size_t end = most;
    while (end > 1 && (static_cast<uint8_t>(text[end]) & 0xC0) == 0x80) --end;
    pieces.push_back(text.substr(0, end));
    text.remove_prefix(end);
  }
  pieces.push_back(text);
  return pieces;
}

std::string HashText(std::string_view bytes) {
  uint64_t hash = 0xCBF29CE484222325;
  for (const char byte : bytes) hash = (hash ^ static_cast<uint8_t>(byte)) * 0x100000001B3;
  return fmt::format("{:016x}", hash);
}

}  // namespace hdrgrade
