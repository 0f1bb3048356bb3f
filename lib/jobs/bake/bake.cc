#include "jobs/bake/bake.h"

#include "base/text.h"
#include "io/lut/cube_file.h"
#include "jobs/bake/baked_look.h"
#include "jobs/output_choice.h"

namespace hdrgrade {

std::vector<std::string> BakeToFile(const GraderCore& grader, int size, const std::string& path) {
  if (!IsStream(path) && !Lower(path).ends_with(".cube")) FailUsage("{}: bake writes a .cube file", path);
  grader.Guard().Check(path);
  const Look& look = grader.look();
  // A LUT's result is encoded, whatever the output that it is loaded for.
  const ColorSpace space = DeclaredEncoding(grader.settings().output).value_or(look.display().space);

  const std::vector<std::string> left_out = StagesLeftOutOfBake(look);
  const bool can_be_named = std::ranges::count(field::OutputSpace(nullptr).names, space.name) > 0;
  std::vector<std::string> comments = {
      "A look baked by hdrgrade.",
      fmt::format("Input: scene-linear {} with the ACEScct curve on each channel, and no change of primaries.",
                  look.working_space),
      fmt::format("Output: {}, ready to show.", can_be_named ? space.name : "for the display " + look.display().name)};
  if (can_be_named) {
    comments.push_back(
        fmt::format("In hdrgrade: -s lut.path=THIS_FILE -s lut.input=log -s working_space={0} -s lut.color_space={1} "
                    "-s output.color_space={1}",
                    look.working_space, space.name));
  }
  if (!grader.settings().description.empty()) comments.push_back("Look: " + grader.settings().description);
  if (!left_out.empty()) comments.push_back("Left out: " + Join(left_out) + ".");
  WriteWholeFile(path, FormatCube(BakeLook(look, space, size), comments));

  std::vector<std::string> warnings;
  if (!left_out.empty()) warnings.push_back("a LUT cannot hold these, so they are left out: " + Join(left_out));
  look.Warn({Review::Topic::kBake, warnings});
  return warnings;
}

}  // namespace hdrgrade
