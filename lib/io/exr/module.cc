#include "io/exr/module.h"

#include "base/module.h"

namespace hdrgrade {
namespace {

void ReadForModule(const InputFile& file, uint64_t offset, size_t count, void* out) { file.Read(offset, count, out); }

}  // namespace

const OpenExrModule& LoadOpenExr(const std::string& file) {
  return *static_cast<const OpenExrModule*>(LoadModule("openexr", file + ": this kind of EXR"));
}

std::unique_ptr<RowDecoder> NewLibraryDecoder(const PartSelection& selection) {
  return LoadOpenExr(selection.file.name()).new_flat_decoder(selection, ReadForModule);
}

std::unique_ptr<RowDecoder> NewLumaChromaDecoder(const PartSelection& selection) {
  return LoadOpenExr(selection.file.name()).new_luma_chroma_decoder(selection, ReadForModule);
}

std::unique_ptr<RowDecoder> NewDeepDecoder(const PartSelection& selection) {
  return LoadOpenExr(selection.file.name()).new_deep_decoder(selection, ReadForModule);
}

}  // namespace hdrgrade
