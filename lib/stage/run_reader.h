#pragma once

#include "image/source.h"
#include "stage/stage.h"

namespace hdrgrade {

// Unpacks stored pixels and takes them through some stages. Each worker owns one for the length of a walk, and with it
// the run and its side channels.
class RunReader {
 public:
  // `channels` are those that the stages use, and any that the caller is going to.
  RunReader(const ImageSpec& spec, const StageList& stages, const Channels& channels = {});
  RunReader(const RunReader&) = delete;
  RunReader& operator=(const RunReader&) = delete;

  // From (x, y) in the file's coordinates, and repaired. It is valid until the next call.
  Pixels& Read(const Planes& planes, int x, int y, int count);
  // No channel that Read would give is larger. It costs next to nothing, but is infinite unless the stages only scale.
  float Peak(const Planes& planes, int x, int y, int count) const;

 private:
  Pixels pixels_;
  SideChannels side_;
  const ImageSpec& spec_;
  ImageSpec alpha_alone_;  // For runs whose colours the stages replace.
  StageList stages_;
  float gain_;  // It comes before them, and costs nothing while unpacking.
};

}  // namespace hdrgrade
