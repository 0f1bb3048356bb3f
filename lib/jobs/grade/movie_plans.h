#pragma once

#include <deque>
#include <map>

#include "io/movie/ffmpeg_command.h"
#include "jobs/grader_core.h"
#include "jobs/output_choice.h"

namespace hdrgrade {

// All that is known of a movie before its frames are graded. Its first shot's look gives the settings.
struct MoviePlan {
  std::string path;
  MovieOptions options;
  OutputEncoding encoding;
  const MovieCodec& codec;
  std::vector<std::string> slate;
  std::optional<Canvas> box;  // output.size, if that has both sides.
  double fps = 0;
  // These three count the slate.
  int64_t pictures = 0;
  std::string timecode = {};
  int64_t frames_into_sound = 0;
  double peak_nits = 0;
  bool may_have_alpha = true;      // Every shot's look keeps it.
  std::vector<size_t> items = {};  // Those that are asked for.
  size_t shots = 0;
  std::optional<Canvas> canvas = std::nullopt;  // Not set if no header could be read.
  std::vector<std::string> warnings = {};

  MovieSpec SpecFor(const Format& container, int threads) const;
  // What it depends on, besides its frames.
  Sources sources(int threads) const;
};

// The movies of one output: one for each segment, or a reel of the segments that have one path. The output owns it.
// Its functions throw a usage error for a movie that cannot work.
class MoviePlans {
 public:
  // Both must outlive it.
  MoviePlans(const OutputNamer& names, const InputList& inputs) : names_(names), inputs_(inputs) {}

  // Each look group comes once, and in order.
  void Add(const ItemRange& group, const GraderCore& grader, const OutputChooser& chooser);

  const std::deque<MoviePlan>& all() const { return movies_; }
  // The place in all() of the item's movie, if it has one.
  std::optional<size_t> IndexOf(size_t item) const;
  // What a frame that comes out as `own` is to be fitted into. Not set unless it is in a reel of another size.
  std::optional<Canvas> CanvasFor(size_t item, const Canvas& own) const;

 private:
  struct Shot {
    size_t movie;
    std::optional<Canvas> canvas;
  };

  size_t MovieFor(const Segment& segment, const GraderCore& grader, const OutputChooser& chooser);
  void SetTiming(MoviePlan& movie, const Segment& segment, int64_t max_pixels) const;
  std::optional<Canvas> CanvasOf(const Segment& segment, const GraderCore& grader, const OutputChooser& chooser) const;

  const OutputNamer& names_;
  const InputList& inputs_;
  std::deque<MoviePlan> movies_;
  std::map<std::string, size_t> reels_;  // By path.
  std::vector<Shot> shots_;              // One for each segment.
};

}  // namespace hdrgrade
