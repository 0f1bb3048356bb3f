// Where each frame goes, and the checks that no output destroys anything.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/system.h"
#include "io/writer.h"
#include "sequence/frame_numbers.h"
#include "sequence/segments.h"

namespace hdrgrade {

// The same for any two spellings of a path, whether the file exists or not.
std::string ResolvedPath(const std::string& path);
// That of the folder in which the path names a file. Only the root ends in a slash.
std::string ResolvedFolderOf(const std::string& path);

// Files that are being read, known by identity, so that no link or spelling hides them.
class InputGuard {
 public:
  void Add(const std::string& path);
  // These two add the Cryptomatte manifests that their headers name as well.
  void AddImage(const std::string& path);
  void Add(const std::vector<Item>& items);
  // Throws a usage error if `output` is one of them, and a file error if it is a descriptor that is not open.
  void Check(const std::string& output) const;

 private:
  // Reading every header takes time, so it is put off until an output would replace something like a manifest.
  void AddManifests() const;

  mutable std::vector<std::string> images_;
  mutable std::vector<FileIdentity> files_;  // Sorted when first needed.
  mutable bool sorted_ = true;
};

// The format of a single picture's file or stream. Throws a usage error.
const Format& FormatOfPicture(const std::string& output);

// The folder that takes the outputs of the frames in an Item::dir, as far as their own names have no say in it. Not set
// if `output` is a single file or a stream.
std::optional<std::string> OutputFolderFor(const std::string& output, const std::string& dir);

class OutputNamer {
 public:
  // `output` is a file, a folder, a stream or a template. Throws a usage error if the inputs do not fit it. The list
  // must outlive the namer.
  OutputNamer(const std::string& output, const std::string& format, const InputList& list);

  std::string PathFor(const Item& item) const;
  const Format& format() const { return *format_; }
  bool is_stream() const { return is_stream_; }
  // A warning if the template has a word in braces that is not replaced; else empty.
  std::string TemplateWarning() const;
  // Whether an output's name is made from its input's.
  bool has_stem() const;
  // For a movie format, each is a shot. Without {stem}, the shots that have one path make a reel.
  const std::vector<Segment>& segments() const { return segments_; }
  // One item for each file or stream that would be written, by this shard or another.
  std::vector<size_t> ItemsThatStartFiles() const;

 private:
  void ChooseFormat(const std::string& output, const std::string& format);

  const InputList& list_;
  std::string template_;
  std::vector<Segment> segments_;
  std::optional<FramePattern> pattern_;
  const Format* format_ = nullptr;
  bool is_stream_ = false;
  bool is_named_by_dir_ = false;  // Its file name has nothing else.
};

// A file that a job writes besides its pictures and movies.
struct SideFile {
  std::string path;  // Empty if it is not wanted.
  const char* flag;
  const char* name;  // For messages: "the report".
};

// Throws a usage error if an output is an input, or if two share a path.
void CheckOutputPaths(std::span<const OutputNamer* const> outputs, const std::vector<Item>& items,
                      const InputGuard& inputs, std::span<const SideFile> side_files);

}  // namespace hdrgrade
