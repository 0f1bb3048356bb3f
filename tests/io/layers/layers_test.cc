#include "io/layers/layers.h"

#include <gmock/gmock.h>

#include "base/text.h"
#include "io/layers/passes.h"
#include "support/errors.h"

namespace hdrgrade {
namespace {

using testing::AllOf;
using testing::HasSubstr;

// "part:channel,channel;part:..." A channel that ends in * stands for R, G and B.
std::vector<PartChannels> PartsOf(std::string_view text) {
  std::vector<PartChannels> parts;
  for (const std::string_view part : Split(text, ';')) {
    const size_t colon = part.find(':');
    parts.push_back({std::string(colon == part.npos ? "" : part.substr(0, colon)), {}});
    for (const std::string_view name : Split(part.substr(colon + 1), ',')) {
      for (const char* suffix : name.ends_with('*') ? std::vector{"B", "G", "R"} : std::vector{""}) {
        parts.back().channels.push_back(std::string(name.substr(0, name.find('*'))) + suffix);
      }
    }
  }
  return parts;
}

std::string NameOf(const std::vector<PartChannels>& parts, std::optional<ChannelRef> ref) {
  if (!ref) return "-";
  return (parts.size() > 1 ? parts[ref->part].name + ":" : "") + parts[ref->part].channels[ref->channel];
}

// The red and alpha channels.
std::string Chosen(std::string_view text, const std::string& wanted = "auto") {
  const auto parts = PartsOf(text);
  const LayerChoice choice = ChooseLayer(parts, wanted, "f.exr");
  return NameOf(parts, choice.color[0]) + " " + NameOf(parts, choice.alpha);
}

std::string Depth(std::string_view text, const std::string& wanted = "auto", const std::string& layer = "auto") {
  const auto parts = PartsOf(text);
  const std::string file = "f.exr";
  std::vector<std::string> warnings;
  return NameOf(parts, PassFinder(FileLayers(parts, file), ChooseLayer(parts, layer, file), {}, warnings)
                           .Find({.name = wanted})
                           .channels.at(0));
}

TEST(LayersTest, FindsEachRenderersPicture) {
  const std::vector<std::pair<const char*, const char*>> cases = {
      {"AO.*,Color.*,*,A", "R A"},
      {"blue,GREEN,Red,Alpha", "Red Alpha"},
      {"AO:*;Beauty:*,A", "Beauty:R Beauty:A"},
      {"normals:*;one:*;two:*", "one:R -"},
      {"BG.Noisy Image.*,View Layer.Combined.*,View Layer.Combined.A", "View Layer.Combined.R View Layer.Combined.A"},
      {"L.AO:L.AO.*;L.Combined:L.Combined.*", "L.Combined:L.Combined.R -"},
      {"Depth of field.Combined.*,Depth of field.AO.*", "Depth of field.Combined.R -"},
      {"Composite.Combined.*,L.Combined.*", "Composite.Combined.R -"},
      {"AO.*,DiffCol.*,Emit.*,RGBA.*", "RGBA.R -"},
      {"AO.*,beauty.*", "beauty.R -"},
      {"AO.*,C.*,C.A", "C.R C.A"},
      {"FinalImageMovieRenderQueue_WorldDepth.*,FinalImage.*,FinalImageB.*", "FinalImage.R -"},
      {".*,.A,diffuse.*", ".R .A"},
      {"Ci.r,Ci.g,Ci.b,Ci.~w,a,albedo.*", "Ci.r a"},
      {"CryptoObject00.*,N.*,P.*,MotionVector.*,L.Normal.*,sun.*", "sun.R -"},
      {"rgb:*;matte:A;depth:Z", "rgb:R matte:A"},
      {"Y,A", "Y A"},
      {"Z", "Z -"},
      {"A", "A -"},
      {"density.V", "density.V -"}};
  for (const auto& [channels, expected] : cases) EXPECT_EQ(Chosen(channels), expected) << channels;
}

TEST(LayersTest, RefusesToGuessAndListsTheLayers) {
  EXPECT_THAT(ErrorOf([] { Chosen("key.*,fill.*"); }),
              AllOf(HasSubstr("f.exr"), HasSubstr("key, fill"), HasSubstr("--layer")));
  EXPECT_THAT(ErrorOf([] { Chosen("BG.Combined.*,FG.Combined.*"); }), HasSubstr("BG.Combined, FG.Combined"));
  EXPECT_THAT(ErrorOf([] { Chosen("N.*,crypto00.*"); }), HasSubstr("no colour layer"));
  EXPECT_THAT(ErrorOf([] { Chosen("*,diffuse.*", "difuse"); }), HasSubstr("did you mean diffuse?"));
}

TEST(LayersTest, ALayerCanBeNamedAsPeopleWouldNameIt) {
  const char* channels = "BG.Combined.*,FG.Combined.*,FG.Emit.*,FG.Normal.X,FG.Normal.Y,FG.Normal.Z,FG.Depth.Z";
  EXPECT_EQ(Chosen(channels, "fg.combined"), "FG.Combined.R -");
  EXPECT_EQ(Chosen(channels, "FG"), "FG.Combined.R -");
  EXPECT_EQ(Chosen(channels, "Emit"), "FG.Emit.R -");
  EXPECT_EQ(Chosen(channels, "FG.Emit.G"), "FG.Emit.G -");
  EXPECT_EQ(ChooseLayer(PartsOf(channels), "Normal", "f.exr").kind, LayerChoice::Kind::kRgb);
  EXPECT_THAT(ErrorOf([&] { Chosen(channels, "Combined"); }), HasSubstr("could be any of"));
}

TEST(LayersTest, FindsDepthAsRenderersNameIt) {
  EXPECT_EQ(Depth("*,Z"), "Z");
  EXPECT_EQ(Depth("*,depth"), "depth");
  EXPECT_EQ(Depth("*,N.X,N.Y,N.Z,Depth.V"), "Depth.V");
  EXPECT_EQ(Depth("rgba:*;depth:Y"), "depth:Y");
  EXPECT_EQ(Depth("A.Combined.*,A.Depth.Z,B.Combined.*,B.Depth.Z", "auto", "B"), "B.Depth.Z");
  EXPECT_EQ(Depth("*,Z,far.X", "FAR"), "far.X");
  EXPECT_THAT(ErrorOf([] { Depth("*,P.X,P.Y,P.Z"); }), HasSubstr("B, G, R, P.X, P.Y, P.Z"));
}

}  // namespace
}  // namespace hdrgrade
