#include "io/exr/stored_block.h"

#include "io/bytes.h"

namespace hdrgrade {

StoredBlock::StoredBlock(const PartSelection& selection, int across, int down)
    : file(selection.file), window(selection.part().BlockAt(across, down)) {
  const ExrPart& part = selection.part();
  for (const ExrChannel& channel : part.channels) size += Size(window.area()) * channel.bytes();
  std::string expected = selection.headers.multipart ? LittleBytes(Int(selection.index)) : "";
  expected += part.tiled ? LittleBytes(across, down, 0, 0) : LittleBytes(window.y);
  offset = part.offsets[Size(down) * Size(part.blocks_across()) + Size(across)];
  const std::string leader = file.ReadUpTo(offset, expected.size() + sizeof(uint32_t));
  if (leader.size() != expected.size() + sizeof(uint32_t) || !leader.starts_with(expected))
    Fail("the offset table does not lead to that block");
  offset += leader.size();
  stored_size = LoadLittle<uint32_t>(leader, expected.size());
  if (stored_size > file.size() - offset) Fail("the block has the wrong size");
}

void StoredBlock::Fail(const char* how) const { FailFile(file.name(), "is damaged at row {}: {}", window.y, how); }

void StoredBlock::Read(uint64_t at, size_t count, void* out) const {
  if (at > stored_size || count > stored_size - at) Fail("the block ends too soon");
  file.Read(offset + at, count, out);
}

}  // namespace hdrgrade
