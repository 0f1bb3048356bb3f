#include "batch/bake_file.h"

#include "base/text.h"
#include "io/cube_file.h"
#include "pipeline/bake.h"

namespace hdrgrade {

std::vector<std::string> BakeToFile(const Grader& grader, int size, const std::string& path) {
  if (!IsStream(path) && !Lower(path).ends_with(".cube")) FailUsage("{}: bake writes a .cube file", path);
  grader.Guard().Check(path);
  const Look& look = grader.look();
  const OutputSettings& output = grader.settings().output;
  ColorSpace space = NamedColorSpace(output.color_space == kAuto ? "srgb" : output.color_space);
  // A LUT's result is encoded; loaded for a linear output, it is taken as sRGB and decoded.
  if (space.transfer.is_linear()) space = NamedColorSpace("srgb");
  space.transfer.white_nits = output.white_nits;

  std::vector<std::string> left_out = StagesLeftOutOfBake(look);
  std::vector<std::string> comments = {
      "A look baked by hdrgrade.",
      fmt::format("Input: scene-linear {} with the ACEScct curve on each channel, and no change of primaries.",
                  look.working_space),
      fmt::format("Output: {}, ready to show.", space.name),
      fmt::format("In hdrgrade: -s lut.path=THIS_FILE -s lut.input=log -s working_space={} -s output.color_space={}",
                  look.working_space, space.name)};
  if (!grader.settings().description.empty()) comments.push_back("Look: " + grader.settings().description);
  if (!left_out.empty()) comments.push_back("Left out: " + Join(left_out) + ".");
  WriteWholeFile(path, FormatCube(BakeLook(look, grader.assets(), space, size), comments));
  return left_out;
}

}  // namespace hdrgrade
