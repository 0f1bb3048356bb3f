// The only file that knows OpenImageIO. See lib/io/raster/module.h.

#include <OpenImageIO/imageio.h>

#include <fstream>
#include <stdexcept>

#include "base/memory_file.h"
#include "base/module.h"
#include "base/numbers.h"
#include "io/raster/module.h"

namespace hdrgrade {
namespace {

// Not every format's plug-in can work on a buffer, but all can open a path.
struct ScratchFile : MemoryFile {
  // Throws the first line of OpenImageIO's message, without this file's path.
  [[noreturn]] void Fail(std::string message) const {
    for (size_t at = message.find(path()); at != std::string::npos; at = message.find(path()))
      message.erase(at, path().size());
    throw std::runtime_error(message.empty() ? "no cause is given" : message.substr(0, message.find('\n')));
  }
};

// oneTBB already runs one image on each core. OpenImageIO's own setting belongs to the host, so each file is told.
constexpr int kThreadsPerFile = 1;

// -1 if there is none.
int AlphaChannel(const OIIO::ImageSpec& spec) {
  if (spec.nchannels == 2) return spec.channel_name(1) == "channel1" ? -1 : 1;  // As an unspecified one is named.
  return spec.alpha_channel >= 3 ? spec.alpha_channel : -1;
}

RasterHeader HeaderOf(const OIIO::ImageSpec& spec, const std::string& format) {
  RasterHeader header;
  header.data = {spec.x, spec.y, spec.width, spec.height};
  header.display = spec.full_width > 0 && spec.full_height > 0
                       ? Window{spec.full_x, spec.full_y, spec.full_width, spec.full_height}
                       : header.data;
  header.pixel_aspect = spec.get_float_attribute("PixelAspectRatio", 1);
  header.orientation = spec.get_int_attribute("Orientation", 1);
  header.channels = spec.channelnames;
  header.type = spec.format.c_str();
  header.floating = spec.format.is_floating_point();
  header.bits = spec.get_int_attribute("oiio:BitsPerSample", Int(spec.format.size()) * 8);
  header.photometric =
      static_cast<TiffPhotometric>(spec.get_int_attribute("tiff:PhotometricInterpretation", Int(header.photometric)));
  const std::string model = spec.get_string_attribute(format + ":ColorSpace");
  header.cmyk = model == "CMYK" || model == "YCbCrK";
  header.has_alpha = AlphaChannel(spec) >= 0;
  header.planes = (spec.nchannels < 3 ? 1 : 3) + (header.has_alpha ? 1 : 0);
  header.straight_alpha = spec.get_int_attribute("oiio:UnassociatedAlpha") != 0;
  header.tiled = spec.tile_width > 0;
  header.compression = spec.get_string_attribute("compression", header.compression);
  if (const OIIO::ParamValue* profile = spec.find_attribute("ICCProfile")) {
    header.icc_profile.assign(static_cast<const char*>(profile->data()), Size(profile->datasize()));
  }
  return header;
}

std::unique_ptr<OIIO::ImageInput> Open(const std::string& format, const ScratchFile& file, int subimage,
                                       bool raw_color) {
  auto input = OIIO::ImageInput::create(format);
  if (!input) file.Fail(OIIO::geterror());
  input->threads(kThreadsPerFile);
  OIIO::ImageSpec config;
  config.attribute("oiio:UnassociatedAlpha", 1);
  if (raw_color) config.attribute("oiio:RawColor", 1);
  OIIO::ImageSpec spec;
  if (!input->open(file.path(), spec, config)) file.Fail(input->geterror());
  if (subimage > 0 && !input->seek_subimage(subimage, 0)) file.Fail(input->geterror());
  return input;
}

std::string Read(const std::string& format, std::string_view bytes, int subimage, const HeaderCheck& go_on) {
  const ScratchFile file;
  if (!(std::ofstream(file.path(), std::ios::binary) << bytes).flush()) throw std::bad_alloc();
  // libtiff would turn Lab into 8-bit RGB for a monitor of its own. The other colour models need its help.
  auto input = Open(format, file, subimage, format == "tiff");
  if (format == "tiff" && !IsLab(HeaderOf(input->spec(), format).photometric))
    input = Open(format, file, subimage, false);
  const OIIO::ImageSpec spec = input->spec();
  if (spec.nchannels < 1 || spec.depth > 1) file.Fail("it is no flat picture");
  const RasterHeader header = HeaderOf(spec, format);
  if (!go_on(header)) return {};

  const int alpha = AlphaChannel(spec);
  const int colors = header.planes - (header.has_alpha ? 1 : 0);
  const size_t row_bytes = Size(spec.width) * Size(header.planes) * sizeof(float);
  std::string samples;
  const auto read = [&](int begin, int end, int first, int count, int to) {
    char* out = samples.data() + Size(begin - spec.y) * row_bytes + Size(to) * sizeof(float);
    const OIIO::stride_t stride = OIIO::stride_t{4} * header.planes;
    const bool done = header.tiled ? input->read_tiles(subimage, 0, spec.x, spec.x + spec.width, begin, end, 0, 1,
                                                       first, first + count, OIIO::TypeFloat, out, stride)
                                   : input->read_scanlines(subimage, 0, begin, end, 0, first, first + count,
                                                           OIIO::TypeFloat, out, stride);
    // libjpeg makes up what a truncated file lacks, and only warns.
    if (!done || input->has_error()) file.Fail(input->geterror());
  };
  // In bands, so that memory follows the pixels that are really there and not the header's claim.
  const int band = RoundUp(256, std::max(spec.tile_height, 1));
  for (int y = spec.y; y < spec.y + spec.height; y += band) {
    const int end = std::min(y + band, spec.y + spec.height);
    samples.resize(Size(end - spec.y) * row_bytes);
    const bool adjacent = alpha < 0 || alpha == colors;
    read(y, end, 0, adjacent ? header.planes : colors, 0);
    if (!adjacent) read(y, end, alpha, 1, colors);
  }
  return samples;
}

}  // namespace
}  // namespace hdrgrade

HDRGRADE_MODULE_VERSIONS;
HDRGRADE_MODULE_EXPORT const hdrgrade::OiioModule hdrgrade_module = {hdrgrade::Read};
