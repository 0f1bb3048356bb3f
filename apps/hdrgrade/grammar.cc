#include "grammar.h"

#include <CLI/CLI.hpp>

#include "base/fail.h"
#include "base/output_file.h"
#include "base/text.h"
#include "help.h"
#include "io/limits.h"
#include "io/lut/cube_file.h"
#include "jobs/diff/criteria.h"
#include "jobs/qc/findings.h"
#include "jobs/sheet/wedge.h"
#include "params/fields.h"
#include "resolver.h"
#include "simd/targets.h"

namespace hdrgrade {
namespace {

constexpr const char* kExamples = R"(Examples:
  hdrgrade render.exr -o render.png
  hdrgrade render.exr -p cinematic -e 0.5 -s bloom.intensity=0.2 -o render.jpg
  hdrgrade hero.exr --denoise -p product -s plate.path=plate.jpg --resize 2000x -o hero.jpg
  hdrgrade shot.####.exr -p review -o out/
  hdrgrade shot.####.exr -p review -o shot.mp4 --also thumbs/ --format jpg --resize 320x
  hdrgrade shot.####.exr --frames 1001-1100 -p review --watch -o out/ --also shot.mp4
  hdrgrade -r show/ --look-file look.json --update -o graded/ --also reel.mp4 -p dailies
  hdrgrade preset list

Exit codes: 0 done, 1 a check failed, 2 bad usage or preset, 3 a file could not be read or written.)";

class Grammar {
 public:
  Grammar(CLI::App& app, Arguments& arguments) : app_(app), arguments_(arguments) {
    arguments_.max_pixels = kDefaultMaxPixels;
    app_.option_defaults()->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
    app_.require_subcommand(1);
    app_.formatter_fn(
        [](const CLI::App* command, const std::string& path, CLI::AppFormatMode) { return HelpFor(*command, path); });
    app_.set_version_flag(
        "--version", [] { return fmt::format("hdrgrade {} (SIMD target {})", HDRGRADE_VERSION, CurrentSimdTarget()); });
    app_.footer([&app] {
      return "Without a subcommand, hdrgrade grades.\n\n" + app.get_subcommand("grade")->help("hdrgrade");
    });
    AddGrade();
    AddMeter();
    AddInfo();
    AddDiff();
    AddQc();
    AddSheet();
    AddTune();
    AddLookCommands();
    AddPresetCommands();
    AddDoctor();
    RefuseEmptyValues();
  }

  const std::map<const CLI::App*, Command>& commands() const { return commands_; }

 private:
  // These come from a shell variable that is not set, and would otherwise mean "all frames" or "no report".
  void RefuseEmptyValues() {
    for (CLI::App* command : app_.get_subcommands([](CLI::App*) { return true; })) {
      for (const char* name : {"--output", "--also", "--frames", "--shard", "--report", "--format", "--resize",
                               "--quality", "--background", "--preset", "--exposure-track", "--rules", "--html",
                               "--junit", "--look-file", "--depfile", "--vary"}) {
        CLI::Option* option = command->get_option_no_throw(name);
        if (option != nullptr)
          option->check(
              [](const std::string& value) { return std::string(value.empty() ? "its value is empty" : ""); });
      }
    }
  }

  CLI::App& Add(CLI::App& parent, const char* name, const char* description, Command command) {
    CLI::App* added = parent.add_subcommand(name, description);
    added->footer([] { return ""; });
    commands_[added] = command;
    return *added;
  }

  static void Repeatable(CLI::Option* option) {
    option->allow_extra_args(false)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }

  CLI::Option* AddInputs(CLI::App& command, const char* name, const char* description) {
    return command.add_option(name, arguments_.inputs, description)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
        ->required()
        ->type_name("");
  }

  // CLI11's own ranges let NaN through.
  static double NumberFor(const char* name, const std::string& text, Range range) {
    const std::optional<double> value = ParseNumber(text);
    if (!value || !range.Holds(*value))
      FailUsage("{} is \"{}\", expected {:g} to {:g}", name, text, range.min, range.max);
    return *value;
  }

  static void AddNumber(CLI::App& command, const char* name, std::optional<double>& value, Range range,
                        const char* unit, const char* description) {
    const auto take = [&value, range, name](const std::string& text) { value = NumberFor(name, text, range); };
    command.add_option_function<std::string>(name, take, description)->type_name(unit);
  }

  // A flag that belongs to the last --also before it, or else to every output.
  void AddOwnFlag(CLI::App& command, const char* name, const char* unit, const char* description,
                  void (*take)(OutputArguments&, const std::string&)) {
    const auto give = [&a = arguments_, take](const std::string& text) {
      take(a.also.empty() ? a : a.also.back(), text);
    };
    command.add_option_function<std::string>(name, give, description)->trigger_on_parse()->type_name(unit);
  }

  void AddLayerFlag(CLI::App& command) {
    command.add_option("--layer", arguments_.layer, "The layer, part or view to read")->type_name("NAME");
  }

  void AddPresetFlags(CLI::App& command) {
    using Text = const std::string&;
    AddOwnFlag(command, "-p,--preset", "NAME|FILE", "A built-in preset, a JSON file or a Unity profile; later ones win",
               [](OutputArguments& output, Text text) { output.presets.push_back(text); });
    AddOwnFlag(command, "-s,--set", "KEY=VALUE", "Set one key after all presets; the value is JSON, or else text",
               [](OutputArguments& output, Text text) { output.sets.push_back(text); });
    AddOwnFlag(command, "-e,--exposure", "STOPS", "Brighten by this many stops",
               [](OutputArguments& output, Text text) { output.exposure = StopsIn(text, "--exposure"); });
    AddOwnFlag(
        command, "-t,--tonemap", "NAME",
        "gran_turismo, filmic, aces, aces2, neutral, agx, agx_blender, pbr_neutral, hable, reinhard, ocio or none",
        [](OutputArguments& output, Text text) { output.tonemap = text; });
    const auto denoise = [&a = arguments_] {
      (a.also.empty() ? a : a.also.back()).sets.emplace_back("denoise.strength=1");
    };
    command.add_flag_callback("--denoise", denoise, "Take out a render's noise; short for -s denoise.strength=1")
        ->trigger_on_parse();
    AddLayerFlag(command);
    command.add_option("--fps", arguments_.fps, "Frames a second, such as 25 or 24000/1001")->type_name("RATE");
  }

  void AddOutputFlags(CLI::App& command) {
    AddOwnFlag(command, "--resize", "SIZE", "1920x1080, 1920x, x1080, 50%, or 1920 for the longer side",
               [](OutputArguments& output, const std::string& text) { output.resize = text; });
    AddPictureFlags(command);
  }

  void AddPictureFlags(CLI::App& command) {
    AddOwnFlag(command, "--quality", "N", "From 1 to 100, for JPEG, WebP and AVIF",
               [](OutputArguments& output, const std::string& text) { output.quality = text; });
    AddOwnFlag(command, "--background", "COLOUR", "Behind a picture without alpha: white, black, grey or #rrggbb",
               [](OutputArguments& output, const std::string& text) { output.background = text; });
  }

  void AddAlsoFlag(CLI::App& grade) {
    const auto add = [&a = arguments_](const std::string& path) {
      a.also.emplace_back(static_cast<const OutputArguments&>(a)).output = path;
    };
    grade
        .add_option_function<std::string>("--also", add,
                                          "One more output; -p, -s, -e, -t, --denoise, --resize, --quality, "
                                          "--background and --format after it are its own")
        ->trigger_on_parse()
        ->type_name("PATH");
  }

  void AddFramesFlag(CLI::App& command) {
    command.add_option("--frames", arguments_.frames, "Frames of a sequence, such as 1001-1100,1200-1300x2")
        ->type_name("LIST");
  }

  void AddRecursiveFlag(CLI::App& command) {
    command.add_flag("-r,--recursive", arguments_.recursive,
                     "Search subfolders too, and take numbered files as sequences");
  }

  void AddUpdateFlags(CLI::App& command) {
    Arguments& a = arguments_;
    AddRecursiveFlag(command);
    command
        .add_option("--look-file", a.look_file,
                    "Each file of this name, from the input folder down to a frame's, is one more preset")
        ->type_name("NAME");
    command.add_flag("--update", a.update, "Write only the outputs that would come out differently");
    command.add_option("--depfile", a.depfile, "Write the outputs and every file read as a rule for make or ninja")
        ->type_name("FILE");
  }

  void AddBatchFlags(CLI::App& grade) {
    constexpr Range kIdleSeconds{0, 1e9};
    Arguments& a = arguments_;
    AddUpdateFlags(grade);
    grade.add_flag("--meter-only", a.meter_only,
                   "With --update, put the frames' measurements in the records, and stop");
    grade.add_flag("--watch", a.watch, "Update whenever a frame or a preset changes, until all of --frames are done");
    AddNumber(grade, "--idle", a.idle, kIdleSeconds, "SECONDS", "End --watch after this long without a change");
    grade.add_flag("--skip-existing", a.skip_existing, "Leave outputs that are there already");
  }

  void AddOneFrameFlag(CLI::App& command) {
    const auto take = [&frame = arguments_.frame](const std::string& text) {
      frame = ParseInteger(Trim(text));
      if (!frame) FailUsage("--frames is \"{}\", expected one frame number here", text);
    };
    command.add_option_function<std::string>("--frames", take, "Take keyed values as they are at this frame")
        ->type_name("N");
  }

  void AddSequenceFlags(CLI::App& command, bool shards) {
    AddFramesFlag(command);
    if (shards)
      command.add_option("--shard", arguments_.shard, "Only the I-th of N equal runs of frames")->type_name("I/N");
    Repeatable(
        command
            .add_option("--exposure-track", arguments_.tracks, "Metered values from `hdrgrade meter -o`; repeatable")
            ->type_name("FILE"));
  }

  void AddCommonFlags(CLI::App& command) {
    Arguments& a = arguments_;
    command.add_option("-j,--threads", a.threads, "Threads to use; the default is one for each core")
        ->check(CLI::Range(0, 1024).description(""))
        ->type_name("N");
    command.add_option("--max-pixels", a.max_pixels, "Refuse larger images; the default is 2^29")
        ->check(CLI::Range(int64_t{1}, kMaxSide * kMaxSide).description(""))
        ->type_name("N");
    command.add_flag("-q,--quiet", a.quiet, "Print errors only");
    command.add_flag("-v,--verbose", a.verbose, "Print choices and stage times");
  }

  CLI::Option* AddOutput(CLI::App& command, const char* description) {
    CLI::Option* output = command.add_option("-o,--output", arguments_.output, description)->type_name("PATH");
    command.add_flag_callback("--fsync", SyncOutputFiles, "Have each file on the disk before it takes its name");
    return output;
  }

  void AddJsonFlag(CLI::App& command) { command.add_flag("--json", arguments_.json, "Print JSON instead of text"); }

  void AddViewFlag(CLI::App& command) {
    command.add_option("--view", arguments_.view, "Write a diagnostic picture instead: " + Join(ViewNames()))
        ->transform(CLI::Validator(
            [](std::string& view) {
              // What follows a colon is for the preset to judge.
              const auto head = [](const std::string& name) {
                return FoldName(name.substr(0, std::min(name.find(':'), name.size()) + 1));
              };
              view.replace(0, head(view).size(), head(view));
              return std::ranges::count(ViewNames(), head(view), head) > 0
                         ? ""
                         : view + " not in {" + Join(ViewNames(), ",") + "}";
            },
            ""))
        ->type_name("NAME");
  }

  void AddGrade() {
    Arguments& a = arguments_;
    CLI::App& grade = Add(app_, "grade", "Grade stills or sequences", GradeCommand);
    grade.footer([] { return kExamples; });
    AddInputs(grade, "INPUT", "Files, folders, patterns (shot.####.exr, shot.%04d.exr), or - for standard input");
    AddOutput(grade, "A file, a folder/, a template with {stem}, {dir} or ####, or - for standard output")->required();
    AddAlsoFlag(grade);
    AddPresetFlags(grade);
    AddOutputFlags(grade);
    AddOwnFlag(grade, "--format", "EXT",
               "For a folder or standard output: png, jpg, exr, tif, hdr, webp, avif, dpx, ppm, pfm, mp4, mov or mkv",
               [](OutputArguments& output, const std::string& text) { output.format = text; });
    AddSequenceFlags(grade, true);
    AddBatchFlags(grade);
    grade.add_flag("--dry-run", a.dry_run, "List inputs and outputs, and write nothing");
    grade.add_flag("--explain", a.explain, "Print each output's steps and what it shares, and write nothing");
    grade.add_option("--report", a.report, "Write a JSON report; - is standard output")->type_name("FILE");
    AddNumber(grade, "--max-clipped", a.max_clipped, {0, 100}, "PERCENT",
              "Exit 1 if more of a frame than this is clipped");
    AddViewFlag(grade);
    AddCommonFlags(grade);
  }

  void AddMeter() {
    CLI::App& meter = Add(app_, "meter", "Measure exposure, and keep it as a track", MeterCommand);
    AddInputs(meter, "INPUT", "Files, folders or patterns");
    AddOutput(meter, "Write an exposure track instead of the table");
    AddJsonFlag(meter);
    AddPresetFlags(meter);
    AddSequenceFlags(meter, true);
    AddRecursiveFlag(meter);
    AddCommonFlags(meter);
  }

  void AddInfo() {
    CLI::App& info = Add(app_, "info", "Show what a file holds, and what a grade would take from it", InfoCommand);
    AddInputs(info, "INPUT", "Files, folders or patterns");
    AddJsonFlag(info);
    AddPresetFlags(info);
    AddFramesFlag(info);
    AddRecursiveFlag(info);
    AddCommonFlags(info);
  }

  void AddReportFlags(CLI::App& command) {
    command.add_option("--html", arguments_.html, "Write a page that shows what failed")->type_name("FILE");
    command.add_option("--junit", arguments_.junit, "Write JUnit XML, as Jenkins and GitLab read it")
        ->type_name("FILE");
    AddJsonFlag(command);
  }

  void AddDiff() {
    Arguments& a = arguments_;
    using Criteria = DiffCriteria;
    CLI::App& diff = Add(app_, "diff", "Compare new pictures with golden ones; exit 1 if they differ", DiffCommand);
    AddInputs(diff, "IMAGE", "The golden and the new: two files, two folders or two patterns")
        ->expected(2)
        ->allow_extra_args(false)
        ->multi_option_policy(CLI::MultiOptionPolicy::Throw);
    diff.add_flag("--noise", a.noise, "Allow a render's noise, and fail on a change");
    AddNumber(diff, "--tolerance", a.tolerance, Criteria::kToleranceRange, "X",
              "For --noise, the share by which an area may be off; the default is 0.01");
    AddNumber(diff, "--sigmas", a.sigmas, Criteria::kSigmasRange, "X",
              "For --noise, how sure a change must be; the default is 6");
    AddNumber(diff, "--flip", a.flip, Criteria::kFlipRange, "LIMIT", "Allow this mean FLIP error, from 0 to 1");
    AddNumber(diff, "--ppd", a.ppd, Criteria::kPpdRange, "X", "For --flip, pixels per degree; the default is 67");
    diff.add_option("--flip-exposures", a.flip_exposures, "For --flip on floats, the range of exposures in stops")
        ->type_name("START,STOP");
    AddNumber(diff, "--max-error", a.max_error, Criteria::kErrorRange, "X",
              "Allow samples to differ by this much; an 8-bit code is 0.0039");
    AddNumber(diff, "--allow", a.allow, Criteria::kAllowRange, "PERCENT",
              "Allow so many pixels to be beyond --max-error");
    AddNumber(diff, "--mean-error", a.mean_error, Criteria::kErrorRange, "X", "Allow this mean difference");
    diff.add_flag("--all-layers", a.all_layers, "Compare every layer, and not just the picture");
    AddLayerFlag(diff);
    AddFramesFlag(diff);
    diff.add_option("--rules", a.rules, "JSON that gives some pictures other tests, by their names")->type_name("FILE");
    diff.add_flag("--update", a.update, "Copy each failing or new picture over its golden");
    AddOutput(diff, "Write a heat map; in a folder/, one for each failure");
    AddReportFlags(diff);
    AddCommonFlags(diff);
  }

  void AddQc() {
    CLI::App& qc =
        Add(app_, "qc", "Look for gaps, damage, NaN, fireflies and flashes; exit 1 if there are any", QcCommand);
    AddInputs(qc, "INPUT", "Files, folders or patterns");
    Repeatable(qc.add_option("--ignore", arguments_.ignored,
                             "Leave out some of " + Join({Finding::kKindNames.begin(), Finding::kKindNames.end()}))
                   ->type_name("KIND,..."));
    AddLayerFlag(qc);
    AddFramesFlag(qc);
    AddRecursiveFlag(qc);
    AddReportFlags(qc);
    AddCommonFlags(qc);
  }

  void AddSheet() {
    Arguments& a = arguments_;
    const auto cells = CLI::Range(1, Int(kMaxCells)).description("");
    CLI::App& sheet =
        Add(app_, "sheet", "Write a contact sheet of frames, of a key's values or of layers", SheetCommand);
    AddInputs(sheet, "INPUT", "Files, folders or patterns");
    AddOutput(sheet, "The picture")->required();
    Repeatable(sheet
                   .add_option("--vary", a.wedges,
                               "A cell for each value of a key, or of preset, tonemap or exposure; A..BxN is N steps, "
                               "and a second makes rows")
                   ->type_name("KEY=A,B,..."));
    sheet.add_flag("--layers", a.layers, "A cell for each layer");
    sheet.add_option("--cell", a.cell, "A cell's width in pixels; the default is 480")
        ->check(CLI::Range(1, Int(kMaxSide)).description(""))
        ->type_name("WIDTH");
    sheet
        .add_option_function<int>(
            "--columns", [&a](const int& columns) { a.columns = columns; }, "The default suits a screen")
        ->check(cells)
        ->type_name("N");
    sheet.add_option("--max-cells", a.max_cells, "The most frames to show of each sequence; the default is 24")
        ->check(cells)
        ->type_name("N");
    AddJsonFlag(sheet);
    AddPresetFlags(sheet);
    AddPictureFlags(sheet);
    AddOwnFlag(sheet, "--format", "EXT", "For standard output",
               [](OutputArguments& output, const std::string& text) { output.format = text; });
    AddSequenceFlags(sheet, false);
    AddUpdateFlags(sheet);
    sheet.add_flag("--dry-run", a.dry_run, "List the cells, and write nothing");
    AddViewFlag(sheet);
    AddCommonFlags(sheet);
  }

  void AddTune() {
    constexpr int kLastPort = 65535;
    CLI::App& tune = Add(app_, "tune", "Find a look by eye on a page in your browser, and save it", TuneCommand);
    AddInputs(tune, "INPUT", "A file, or the frames of a pattern or folder");
    AddOutput(tune, "The JSON preset to save, and to start from if it is there")->required();
    AddPresetFlags(tune);
    AddOutputFlags(tune);
    AddFramesFlag(tune);
    tune.add_option("--port", arguments_.port, "The port on 127.0.0.1; the default is any that is free")
        ->check(CLI::Range(0, kLastPort).description(""))
        ->type_name("N");
    tune.add_flag("--no-open", arguments_.no_open, "Print the page's address, and open no browser");
    AddCommonFlags(tune);
  }

  void AddLookCommands() {
    CLI::App& inspect = Add(app_, "inspect", "Write a page with the grade, its scopes and its curves", InspectCommand);
    AddInputs(inspect, "INPUT", "A file or a pattern");
    AddOutput(inspect, "The HTML page")->required();
    AddPresetFlags(inspect);
    AddSequenceFlags(inspect, false);
    AddCommonFlags(inspect);

    CLI::App& match = Add(app_, "match", "Write a preset with which one picture looks like another", MatchCommand);
    AddInputs(match, "PICTURE", "The input, and then a finished picture or another shot")
        ->expected(2)
        ->allow_extra_args(false)
        ->multi_option_policy(CLI::MultiOptionPolicy::Throw);
    AddOutput(match, "The JSON preset")->required();
    AddJsonFlag(match);
    AddPresetFlags(match);
    AddCommonFlags(match);

    CLI::App& bake = Add(app_, "bake", "Write the look as a .cube LUT", BakeCommand);
    AddOutput(bake, "The .cube file")->required();
    bake.add_option("--size", arguments_.size, "Points a side; the default is 65")
        ->check(CLI::Range(2, kMaxCubeSize).description(""))
        ->type_name("N");
    AddPresetFlags(bake);
    AddOneFrameFlag(bake);
    AddCommonFlags(bake);
  }

  void AddPresetCommands() {
    CLI::App& preset = Add(app_, "preset", "List, show, check and import presets", nullptr);
    preset.require_subcommand(1);
    AddCommonFlags(Add(preset, "list", "List the built-in presets", PresetListCommand));
    for (CLI::App* command :
         {&Add(preset, "show", "Print the fully resolved preset", PresetShowCommand),
          &Add(preset, "meters", "Print what must be metered to grade a frame: nothing, frame or sequence",
               PresetMetersCommand)}) {
      AddInputs(*command, "PRESET", "The same as --preset")->required(false);
      AddPresetFlags(*command);
      AddOutputFlags(*command);
      AddCommonFlags(*command);
    }
    CLI::App& show = *preset.get_subcommand("show");
    AddOneFrameFlag(show);
    show.add_flag("--changed", arguments_.changed, "Print only what differs from the defaults");
    CLI::App& check = Add(preset, "check", "Check presets and the files that they name", PresetCheckCommand);
    AddInputs(check, "FILE", "Preset files");
    AddCommonFlags(check);
    CLI::App& import = Add(preset, "import", "Turn a Unity Volume profile into a preset", PresetImportCommand);
    AddInputs(import, "PROFILE", "Its .asset file")->expected(1)->multi_option_policy(CLI::MultiOptionPolicy::Throw);
    AddOutput(import, "The JSON file; the default is standard output");
    import
        .add_option("--grading", arguments_.grading,
                    "The project's grading mode; URP's default is ldr, the others' hdr")
        ->transform(CLI::IsMember({"ldr", "hdr"}, CLI::ignore_case).description(""))
        ->type_name("ldr|hdr");
    AddCommonFlags(import);
    AddCommonFlags(Add(preset, "schema", "Print the JSON Schema of presets", PresetSchemaCommand));
    CLI::App& keys = Add(preset, "keys", "Print every key with its default and range", PresetKeysCommand);
    AddInputs(keys, "SECTION", "Only these sections, such as bloom")->required(false);
    AddCommonFlags(keys);
  }

  void AddDoctor() {
    CLI::App& doctor = Add(app_, "doctor", "Say what this installation can do, and what to install", DoctorCommand);
    AddJsonFlag(doctor);
    AddCommonFlags(doctor);
    doctor.get_option("--quiet")->description("Print only what is missing");
  }

  CLI::App& app_;
  Arguments& arguments_;
  std::map<const CLI::App*, Command> commands_;
};

}  // namespace

std::map<const CLI::App*, Command> DefineCommands(CLI::App& app, Arguments& arguments) {
  return Grammar(app, arguments).commands();
}

}  // namespace hdrgrade
