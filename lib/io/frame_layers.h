#pragma once

#include <deque>

#include "io/layers/passes.h"
#include "io/reader.h"

namespace hdrgrade {

// All of a frame's layers: those of its own file, and then those of its pass files. OpenImage makes one, and the Input
// keeps it. docs/passes.md gives the rules.
class FrameLayers {
 public:
  // Opens the pass files. Throws a file error that names the frame and the file.
  FrameLayers(std::string name, const Input& own, const ReadOptions& options);

  // The picture with these passes. It adds planes to the files' sources, so it is called once, before they are read.
  // Throws a file error that lists what there is.
  std::shared_ptr<const RowSource> SourceWith(const std::vector<PassRequest>& requests,
                                              std::vector<std::string>& warnings) const;

  PassListing List(std::vector<std::string>& warnings) const;

 private:
  struct File {
    PassFile entry;  // Empty for the frame's own.
    Input input;
    size_t first_part;
  };
  // One channel of a pass, and then its plane.
  struct Place {
    size_t file;
    int plane;
  };

  void Join(const PassFile& entry);
  size_t FileOf(ChannelRef channel) const;
  Place AddPlane(const PassRequest& request, ChannelRef channel, bool holds_ids) const;
  PassFileCoding CodingOf(const File& file, int first_plane) const;
  void WarnOfUnusedFile(const File& file, const std::vector<PassRequest>& requests,
                        std::vector<std::string>& warnings) const;
  // Does `work` for a pass file, and names the frame and the key in what it throws.
  void Blaming(const PassFile& entry, const std::function<void()>& work) const;

  std::string name_;
  int64_t max_pixels_;
  bool has_chosen_space_;
  std::vector<File> files_;
  std::vector<PartChannels> parts_;
  std::vector<Window> windows_;  // Of the parts, in the frame's coordinates.
  std::deque<MetadataItem> joined_attributes_;
  std::vector<const MetadataItem*> attributes_;
};

}  // namespace hdrgrade
