#include "base/json_comments.h"

#include <algorithm>
#include <map>
#include <vector>

#include "base/text.h"

namespace hdrgrade {
namespace {

// The keys of a JSON text in order, and the comments that belong to each.
class CommentFinder {
 public:
  struct PlacedKey {
    std::string name;  // With those above it, and how often that has come before.
    size_t offset;
    std::vector<std::string_view> comments = {};
  };

  explicit CommentFinder(std::string_view text) : text_(text) {
    for (size_t i = 0; i < text.size();) i = Take(i);
  }

  std::vector<PlacedKey> keys = {{"", 0}};  // The first stands for the top of the file.
  std::vector<std::string_view> waiting;    // For the next key.

 private:
  // Returns where the token at `start` ends.
  size_t Take(size_t start) {
    const std::string_view rest = text_.substr(start);
    if (rest.starts_with("//") || rest.starts_with("/*")) {
      const size_t length = rest[1] == '/' ? rest.find('\n') : std::min(rest.find("*/", 2), rest.size()) + 2;
      if (rest[1] == '*' && length > rest.size()) return text_.size();  // It would swallow what follows it.
      (is_beside_key_ || !has_begun_ ? keys.back().comments : waiting).push_back(rest.substr(0, length));
      return start + std::min(length, rest.size());
    }
    if (rest[0] == '"') {
      size_t end = 1;
      while (end < rest.size() && rest[end] != '"') end += rest[end] == '\\' ? 2 : 1;
      string_ = rest.substr(1, end - 1);
      string_at_ = start;
      return start + end + 1;
    }
    if (rest[0] == '{') path_.emplace_back();
    if (rest[0] == '}' && !path_.empty()) path_.pop_back();
    if (rest[0] == ':' && !path_.empty()) AddKey();
    if (rest[0] == '\n') is_beside_key_ = false;
    has_begun_ = has_begun_ || rest[0] == '{';
    return start + 1;
  }

  void AddKey() {
    path_.back() = FoldName(string_);
    const std::string name = Join(path_, ".");
    keys.push_back({name + " " + std::to_string(counts_[name]++), string_at_, std::move(waiting)});
    waiting.clear();
    is_beside_key_ = true;
  }

  std::string_view text_;
  std::vector<std::string> path_;
  std::map<std::string, int> counts_;
  std::string_view string_;  // The last one.
  size_t string_at_ = 0;
  bool has_begun_ = false;
  bool is_beside_key_ = false;
};

}  // namespace

std::string WithCommentsOf(std::string_view earlier, std::string_view formatted) {
  CommentFinder old(earlier);
  old.keys.push_back({"", 0, old.waiting});
  std::vector<CommentFinder::PlacedKey> keys = CommentFinder(formatted).keys;
  std::map<std::string_view, CommentFinder::PlacedKey*> by_name;
  for (CommentFinder::PlacedKey& key : keys) by_name[key.name] = &key;
  for (const CommentFinder::PlacedKey& key : old.keys) {
    const auto same = by_name.find(key.name);
    auto& comments = (same != by_name.end() ? *same->second : keys.front()).comments;
    comments.insert(comments.end(), key.comments.begin(), key.comments.end());
  }

  std::string text;
  size_t done = 0;
  for (const CommentFinder::PlacedKey& key : keys) {
    text += formatted.substr(done, key.offset - done);
    done = key.offset;
    const std::string indent(key.offset - (formatted.rfind('\n', key.offset) + 1), ' ');
    for (const std::string_view comment : key.comments) text.append(comment).append("\n").append(indent);
  }
  return text.append(formatted.substr(done));
}

}  // namespace hdrgrade
