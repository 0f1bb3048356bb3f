#if defined(HDRGRADE_IO_EXR_WORD_LOOKUP_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_IO_EXR_WORD_LOOKUP_INL_H_
#undef HDRGRADE_IO_EXR_WORD_LOOKUP_INL_H_
#else
#define HDRGRADE_IO_EXR_WORD_LOOKUP_INL_H_
#endif

#include "io/exr/samples.h"
#include "simd/half-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

HWY_INLINE VInt LoadWords(const uint16_t* from) { return hn::PromoteTo(kInts, hn::LoadU(kWords, from)); }

HWY_INLINE VInt LookUp(const WordTable& table, VInt words) {
  return hn::GatherOffset(kInts, reinterpret_cast<const int32_t*>(table.data()), words + words) & SplatInt(0xFFFF);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
