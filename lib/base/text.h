// Small string helpers, and the escaping that keeps foreign text harmless.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hdrgrade {

std::string Lower(std::string_view text);
// Lower case, with '-' as '_': the form in which keys and choices are compared.
std::string FoldName(std::string_view text);
std::string_view Trim(std::string_view text);

// Whether a file that starts so is what Git leaves in the place of a large file that has not been fetched.
inline bool IsLfsPointer(std::string_view start) { return start.starts_with("version https://git-lfs"); }
// The cause to give for one. `expected` is what it should have been, such as "an image".
inline std::string LfsPointerCause(const std::string& expected) {
  return "is a Git LFS pointer, not " + expected + "; run `git lfs pull`";
}
// A path up to and with its last slash, and the rest. It is quicker than std::filesystem, which parses all of it.
inline std::string FolderPartOf(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }
inline std::string FileNameOf(const std::string& path) { return path.substr(path.rfind('/') + 1); }
std::vector<std::string_view> Split(std::string_view text, char separator);
std::string Join(const std::vector<std::string>& items, std::string_view separator = ", ");
// Joins the first `most` items and says how many are left.
std::string JoinSome(const std::vector<std::string>& items, size_t most = 24);

// The whole of `text` as a number, whatever the locale. Infinity and NaN are not numbers here.
std::optional<double> ParseNumber(std::string_view text);
std::optional<int64_t> ParseInteger(std::string_view text);

// The candidate with the least edit distance to `name`, among those that it could be a slip for; else empty.
std::string NearestName(std::string_view name, const std::vector<std::string>& candidates);
// "; did you mean NEAREST?", or without one `otherwise`.
std::string DidYouMean(const std::string& nearest, std::string_view otherwise = "");
// Joins the `most` nearest, the nearest first, and says how many are left.
std::string JoinNearest(std::string_view name, const std::vector<std::string>& candidates, size_t most);

// As people order names: digits that stand together count as one number, so sh2 comes before sh10.
bool ComesBefore(std::string_view a, std::string_view b);

// In a glob, * is any text and ? any one character. All else, brackets too, stands for itself.
inline bool IsGlob(std::string_view text) { return text.find_first_of("*?") != std::string_view::npos; }
bool MatchesGlob(std::string_view glob, std::string_view text);

// `text` with each byte that is not UTF-8 written as \xNN.
std::string ValidUtf8(std::string_view text);
// As ValidUtf8, with control and text-direction characters escaped too, so that it cannot steer a terminal.
std::string Printable(std::string_view text);
// As Printable, with the characters that HTML and SVG treat as markup escaped.
std::string HtmlEscaped(std::string_view text);

// As one word of a POSIX shell's command.
std::string ShellQuoted(std::string_view text);

// Its characters, with U+FFFD for each that Printable escapes and for each byte that is not UTF-8.
std::u32string VisibleCharacters(std::string_view text);

// A text file's bytes as UTF-8. Reads UTF-8, UTF-16 and UTF-32 with or without a byte order mark, else Windows-1252.
// Every line ends in '\n'.
std::string DecodeTextFile(std::string_view bytes);

// The bytes as UTF-8 under each of Shift-JIS, Big5 and GBK that they are valid in, likeliest first. In all three a
// character can end in the byte of a backslash.
std::vector<std::string> DoubleByteReadings(std::string_view bytes);

// `text`, which is UTF-8, cut between characters into pieces of at most `most` bytes.
std::vector<std::string_view> CutToLength(std::string_view text, size_t most);

// 64-bit FNV-1a, as 16 hex digits. Tracks store it, so it must never change.
std::string HashText(std::string_view bytes);

}  // namespace hdrgrade
