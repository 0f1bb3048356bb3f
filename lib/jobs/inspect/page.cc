#include "jobs/inspect/page.h"

#include <cmath>

#include "base/text.h"
#include "io/frame_layers.h"
#include "jobs/inspect/charts.h"
#include "jobs/inspect/preview.h"
#include "jobs/inspect/timeline.h"
#include "jobs/page/document.h"
#include "jobs/page/pictures.h"
#include "jobs/page/scopes.h"
#include "ops/finish/background.h"
#include "ops/finish/dither.h"
#include "ops/finish/views.h"
#include "ops/scene/exposure.h"
#include "ops/tone/lut.h"
#include "ops/tone/tonemap.h"
#include "pipeline/measure.h"
#include "preset/listings.h"

namespace hdrgrade {
namespace {

constexpr int kLargeSide = 1280;
constexpr int kMediumSide = 960;
constexpr int kSmallSide = 480;

std::string Figure(const std::string& title, const std::string& content, const std::string& caption = "") {
  return fmt::format("<figure><h3>{}</h3>{}{}</figure>\n", HtmlEscaped(title), content,
                     caption.empty() ? "" : "<figcaption>" + caption + "</figcaption>");
}

std::string Section(const char* id, const char* title, const std::string& figures) {
  return fmt::format("<section id=\"{}\"><h2>{}</h2><div class=\"figures\">\n{}</div></section>\n", id, title, figures);
}

std::string Swatch(const SrgbBytes& color, const std::string& label) {
  return fmt::format(R"(<span class="key"><i style="background:#{:02x}{:02x}{:02x}"></i>{}</span> )", color[0],
                     color[1], color[2], HtmlEscaped(label));
}

std::string FalseColorLegend() {
  std::string legend = "Stops from middle grey: ";
  for (size_t i = 0; i < kFalseColorBands.size(); ++i) {
    const float from = kFalseColorBands[i].from_stops;
    std::string label = fmt::format("over {:+g}", from);
    if (i + 1 < kFalseColorBands.size()) {
      const float to = kFalseColorBands[i + 1].from_stops;
      label = i == 0 ? fmt::format("under {:+g}", to) : fmt::format("{:+g} to {:+g}", from, to);
    }
    legend += Swatch(kFalseColorBands[i].color, label);
  }
  return legend;
}

std::string LegendEntry(const char* style, const char* label) {
  return fmt::format(R"(<span class="key"><i class="{}"></i>{}</span> )", style, label);
}

std::string IlluminantSwatch(const Measurements& measured) {
  const Vec3 light = measured.illuminant.value_or(Vec3{1, 1, 1});
  SrgbBytes color{};
  for (size_t c = 0; c < 3; ++c)
    color[c] =
        static_cast<uint8_t>(std::lround(255 * SrgbFromLinear(std::max(light[c], 0.0) / std::ranges::max(light))));
  return (measured.illuminant ? Swatch(color, "") : "") + IlluminantInWords(measured);
}

class PageMaker {
 public:
  PageMaker(const GraderCore& grader, const Item& item, const Timeline::Adapted& adapted)
      : grader_(grader),
        input_(grader.Open(InputFile::Open(item.path), item)),
        look_(grader.ForFrame(item, input_.source->spec)),
        frame_(input_.source),
        context_(ContextOf(input_, item)),
        report_(item) {
    look_.get<Dither>().enabled = false;
    report_.Describe(input_);
    std::vector<std::string> said_in_the_list;
    passes_ = input_.layers->List(said_in_the_list);
    grader.CheckFrameNumber(context_.number, report_.warnings);
    // All of them are shown, whether the look uses them or not.
    const auto meter = look_.get<Exposure>().NewMeter({look_, context_, look_.working()});
    report_.measured = context_.measured =
        MeasureFrame(look_, frame_, true, MeasurementSet::All() - MeasurementSet{Measurement::kMetered}, {meter.get()});
    bins_ = meter->bins();
    report_.Describe(frame_, false);
    context_.adapted_ev100 = adapted.ev100;
    context_.adapted_illuminant = adapted.illuminant;
    exposure_ = look_.get<Exposure>().AppliedTo(context_);
    previews_ = GradePreviews(frame_, context_, Requests());
  }

  const FrameReport& report() const { return report_; }

  std::string Html(const Timeline& timeline) const {
    const Preview& graded = previews_[kGraded];
    std::string exposure = bins_.empty()
                               ? Figure("Histogram", "<p>Nothing in this frame can be metered.</p>")
                               : Figure("Histogram", HistogramChart(bins_, context_.measured, look_.get<Exposure>()),
                                        "Before exposure, weighted as the meter weighs it.");
    exposure += OverTime(timeline);
    std::string curves =
        Figure("Tone curve", ToneChart(look_), "Grey through the whole grade. The dashed line is no grade.");
    for (const Chart& chart : CurveCharts(look_)) curves += Figure(chart.title, chart.svg);

    return PageStart(report_.input, "inspect/page.css") + Comparison(graded) + Facts(graded.result) +
           Section("exposure", "Exposure", exposure + Maps(graded.result)) + KeyedValues(timeline) +
           Section("scopes", "Scopes",
                   Figure("Graded histogram", Histogram(graded.picture)) +
                       Figure("Waveform", Waveform(graded.picture)) +
                       Figure("Vectorscope", Vectorscope(graded.picture))) +
           Section("curves", "Curves", curves) + Section("tonemappers", "Every tonemapper", Tonemappers()) +
           R"(<section id="preset"><h2>Resolved preset</h2><details><summary>Every key</summary><pre>)" +
           ResolvedPreset() + "</pre></details></section>\n" + PageEnd("inspect/page.js");
  }

 private:
  // Places in `previews_`.
  static constexpr size_t kGraded = 0, kUngraded = 1, kFalseColor = 2, kClipping = 3, kFirstTonemapper = 4;

  std::string OverTime(const Timeline& timeline) const {
    if (timeline.applied.empty()) return {};
    const auto shown = Double(context_.number.value_or(0));
    std::string figures = Figure(
        "Over time", TimelineChart(timeline.metered, timeline.highlights, timeline.applied, shown),
        LegendEntry("muted", "metered") + (timeline.highlights.empty() ? "" : LegendEntry("blue", "highlights")) +
            LegendEntry("accent", "applied"));
    if (timeline.measured_illuminant[0].empty()) return figures;
    return figures + Figure("The light over time",
                            IlluminantChart(timeline.measured_illuminant, timeline.applied_illuminant, shown),
                            timeline.applied_illuminant[0].empty()
                                ? "Red, green and blue, as measured."
                                : "Red, green and blue, as smoothed. " + LegendEntry("muted", "measured"));
  }

  std::string KeyedValues(const Timeline& timeline) const {
    std::optional<Range> frames;
    if (!timeline.applied.empty()) frames = {timeline.applied.front()[0], timeline.applied.back()[0]};
    std::string figures;
    for (const Chart& chart : KeyframeCharts(grader_.settings(), frames, context_.number))
      figures += Figure(chart.title, chart.svg);
    return figures.empty() ? "" : Section("keyframes", "Keyframes", figures);
  }

  // OpenColorIO is among them only if the look has loaded it.
  std::vector<Tonemap::Operator> TonemappersShown() const {
    std::vector<Tonemap::Operator> shown;
    for (size_t i = 0; i < Tonemap::OperatorNames().size(); ++i) {
      const auto op = static_cast<Tonemap::Operator>(i);
      if (op != Tonemap::Operator::kOcio || look_.files<Tonemap>().ocio) shown.push_back(op);
    }
    return shown;
  }

  std::vector<PreviewRequest> Requests() const {
    Look plain;
    plain.get<Tonemap>().enabled = false;
    plain.get<Background>().color = look_.get<Background>().color;
    plain.working_space = look_.working_space;
    std::vector<PreviewRequest> requests = {{look_, kLargeSide},
                                            {plain, kLargeSide},
                                            {look_.WithView(FalseColorView::kViews.front()), kMediumSide},
                                            {look_.WithView(ClippingView::kViews.front()), kMediumSide}};
    for (const Tonemap::Operator op : TonemappersShown()) {
      Look& look = requests.emplace_back(PreviewRequest{look_, kSmallSide}).look;
      look.get<Tonemap>().enabled = true;
      look.get<Tonemap>().op = op;
      look.get<Lut>() = {};
    }
    return requests;
  }

  double Aspect() const {
    return Double(frame_.spec().pixel_aspect) * frame_.spec().display.width / frame_.spec().display.height;
  }

  std::string Image(const Preview& preview, const std::string& label) const {
    return fmt::format(R"(<img alt="{}" style="aspect-ratio:{:.5f}" src="{}">)", label, Aspect(),
                       DataUri(preview.picture, "jpeg"));
  }

  std::string Comparison(const Preview& graded) const {
    return fmt::format(R"(<div id="compare" style="--aspect:{:.5f}">{}{}</div>)", Aspect(), Image(graded, "After"),
                       Image(previews_[kUngraded], "Before"));
  }

  std::string Facts(const GradeResult& result) const {
    std::string facts;
    const auto add = [&](const char* name, const std::string& text) {
      facts += fmt::format("<dt>{}</dt><dd>{}</dd>", name, HtmlEscaped(text));
    };
    if (!grader_.settings().description.empty()) add("Preset", grader_.settings().description);
    add("Size", fmt::format("{} x {}", frame_.spec().display.width, frame_.spec().display.height));
    add("Layer", report_.layer + ": " + report_.layer_reason);
    if (!passes_.light_groups.empty()) add("Light groups", Join(passes_.light_groups));
    for (const PassListing::Cryptomatte& cryptomatte : passes_.cryptomattes) add("Cryptomatte", cryptomatte.InWords());
    add("Colour space", report_.color_space + ": " + report_.color_reason);
    add("Exposure", fmt::format("x{:.4g} ({:+.2f} stops){}", exposure_.multiplier, std::log2(exposure_.multiplier),
                                exposure_.ev100 ? fmt::format(", EV100 {:.2f}", *exposure_.ev100) : ""));
    add("Highlights", fmt::format("EV100 {:.2f}", context_.measured.highlight_ev100.value_or(0)));
    facts += "<dt>Illuminant</dt><dd>" + IlluminantSwatch(context_.measured) + "</dd>";
    add("Clipped",
        fmt::format("{:.2f}%, and {:.2f}% crushed", 100 * result.clipped_fraction, 100 * result.crushed_fraction));
    const std::string& space = grader_.settings().output.color_space;
    if (space != kAuto && space != "srgb") add("Output", space + "; this page shows the grade in sRGB");
    for (const std::string& warning : report_.warnings) add("Warning", warning);
    return "<dl id=\"facts\">" + facts + "</dl>\n";
  }

  std::string Maps(const GradeResult& result) const {
    return Figure("False colour", Image(previews_[kFalseColor], "False colour"), FalseColorLegend()) +
           Figure("Clipping", Image(previews_[kClipping], "Clipping"),
                  Swatch(kClippedColor, fmt::format("clipped, {:.2f}%", 100 * result.clipped_fraction)) +
                      Swatch(kCrushedColor, fmt::format("crushed, {:.2f}%", 100 * result.crushed_fraction)));
  }

  std::string Tonemappers() const {
    std::string figures;
    size_t place = kFirstTonemapper;
    for (const Tonemap::Operator op : TonemappersShown()) {
      const std::string name = Tonemap::OperatorNames()[Size(op)];
      figures +=
          Figure(name + (op == look_.get<Tonemap>().chosen() ? " (in use)" : ""), Image(previews_[place++], name));
    }
    return figures;
  }

  std::string ResolvedPreset() const {
    const std::string json = ResolvedJson(grader_.settings());
    std::string text;
    for (const std::string_view line : Split(json, '\n')) text += HtmlEscaped(line) + "\n";
    return text;
  }

  const GraderCore& grader_;
  Input input_;
  Look look_;
  Frame frame_;
  FrameContext context_;
  FrameReport report_;
  PassListing passes_;
  std::vector<LightHistogram::Bin> bins_;
  AppliedExposure exposure_;
  std::vector<Preview> previews_;
};

}  // namespace

int WriteInspectionPage(const GraderCore& grader, const InspectJob& job, const Observer& observer) {
  const InputList list = ListInputs(job.selection);
  const bool sequence = list.items.front().sequence != Item::kStill;
  if (job.selection.inputs.size() != 1 || (!sequence && list.items.size() != 1))
    FailUsage("inspect takes one file or one sequence pattern");
  CheckPageName(job.output, "inspect");
  InputGuard guard = grader.Guard(list.items);
  guard.Add(list.items);
  for (const std::string& track : job.tracks) guard.Add(track);
  guard.Check(job.output);

  const Timeline timeline = sequence ? MeterSequence(grader, job, observer) : Timeline();
  std::vector<const Item*> candidates;
  for (const Item& item : list.items) {
    if (!item.selected) continue;
    item.CheckFault();
    if (!sequence || timeline.adapted.contains(item.frame)) candidates.push_back(&item);
  }
  if (candidates.empty()) FailFile(job.selection.inputs.front(), "none of its frames can be read");
  const Item& item = *candidates[candidates.size() / 2];
  const PageMaker maker(grader, item, sequence ? timeline.adapted.at(item.frame) : Timeline::Adapted());
  WriteWholeFile(job.output, maker.Html(timeline));
  observer.frame(maker.report());
  return timeline.exit_code;
}

}  // namespace hdrgrade
