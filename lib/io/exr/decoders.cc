#include "io/exr/decoders.h"

#include <cstdlib>

#include "base/text.h"

namespace hdrgrade {
namespace {

bool IsLibraryAskedFor() {
  const char* choice = std::getenv("HDRGRADE_EXR");
  if (choice == nullptr || *choice == '\0') return false;
  if (Lower(choice) != "library") FailUsage("HDRGRADE_EXR is \"{}\", expected library or nothing", choice);
  return true;
}

}  // namespace

std::unique_ptr<RowDecoder> NewFlatDecoder(const PartSelection& selection) {
  if (IsLibraryAskedFor()) return NewLibraryDecoder(selection);
  if (CanDecodeDirectly(selection)) return NewDirectDecoder(selection);
  return CanDecodeBlockwise(selection) ? NewBlockwiseDecoder(selection, NewLibraryDecoder)
                                       : NewLibraryDecoder(selection);
}

}  // namespace hdrgrade
