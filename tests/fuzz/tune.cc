// What the page of `tune` sends, and the comments that a saved preset keeps.

#include "base/fail.h"
#include "base/json_comments.h"
#include "fuzz/targets.h"
#include "jobs/tune/controls.h"
#include "jobs/tune/requests.h"
#include "preset/builder.h"
#include "preset/changes.h"
#include "preset/values.h"

namespace hdrgrade {

void FuzzTune(const std::string& input) {
  const Json request = ParseJson(input, "the request");
  Expect(ParseJson(WithCommentsOf(input, FormatJson(request)), "saved") == request, "comments have changed a value");

  SettingsBuilder builder;
  const Edits edits = PictureRequest::Parse(request, 3).edits;
  for (const auto& edit : edits.values.items()) builder.SetJson(edit.key(), edit.value(), "--set");
  Settings settings = builder.Build();
  const FieldTable table = settings.Describe();
  for (const Field& field : table.fields()) {
    const auto* path = std::get_if<field::Path>(&field.slot);
    Expect(path == nullptr || !NamesFile(*path), "the page has named a file");
  }
  StateOfControls(settings, 1);
  Changes({}, settings, {}).keys();
}

}  // namespace hdrgrade
