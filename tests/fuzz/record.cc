// The records of --update.

#include "jobs/update/record.h"

#include "base/fail.h"
#include "base/text.h"
#include "fuzz/targets.h"

namespace hdrgrade {

// No fuzzer would find the check line, so each input is tried with its own too.
void FuzzRecord(const std::string& input) {
  Record::Parse(input);
  const Record record = Record::Parse(input + "check\t" + HashText(input) + "\n");
  if (record.state != Record::State::kWhole) FailFile("fuzz.record", "is not whole");
  Expect(Record::Parse(FormatRecord(record.facts)).facts == record.facts, "a record reads back as another");
}

}  // namespace hdrgrade
