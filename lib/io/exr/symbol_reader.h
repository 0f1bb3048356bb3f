#pragma once

#include "io/exr/huffman_code.h"
#include "io/exr/stored_block.h"

namespace hdrgrade {

// Reads a Huffman-coded stream of a block from its start, and no more of the file than that takes. Each call fails for
// damage. The stream has no checksum: only that it ends where it should tells that it is whole.
class SymbolReader {
 public:
  // The stream has `bytes` from `at`, and holds `symbols`. The block must outlive the reading.
  void Start(const StoredBlock& block, uint64_t at, uint64_t bytes, uint64_t symbols);
  void Read(size_t count, uint16_t* out);
  void Skip(uint64_t count);

  // Where the kernel is.
  struct State {
    size_t bit = 0;      // In the buffer.
    uint16_t last = 0;   // The symbol that a run repeats.
    size_t repeats = 0;  // Of it, that are still to come.
  };

 private:
  // Has `bytes` in the buffer from the current bit on, with zeros past the stream's end.
  void Provide(size_t bytes);

  const StoredBlock* block_ = nullptr;
  uint64_t next_ = 0;  // The block's first byte that is not yet in the buffer.
  uint64_t end_ = 0;
  uint64_t bits_left_ = 0;
  uint64_t symbols_left_ = 0;
  Buffer buffer_;
  size_t filled_ = 0;
  State state_;
  SymbolCode code_;
};

}  // namespace hdrgrade
