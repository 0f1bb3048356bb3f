#include "jobs/doctor/doctor.h"

#include "base/format.h"
#include "base/module.h"
#include "console.h"

namespace hdrgrade {

int DoctorCommand(const Arguments& arguments) {
  const std::vector<Capability> capabilities = ExamineInstallation();
  if (arguments.json) {
    PrintData(CapabilitiesJson(capabilities));
    return 0;
  }
  PrintLineIfWanted(fmt::format("hdrgrade {}, with its modules in {}", HDRGRADE_VERSION, ModuleFolder()));
  std::string last_remedy;
  for (const Capability& capability : capabilities) {
    if (arguments.quiet && capability.is_present()) continue;
    PrintLineIfWanted(
        fmt::format("{:<9}{:<10}{}", capability.is_present() ? "ok" : "missing", capability.name, capability.detail));
    if (!capability.is_present() && capability.remedy != last_remedy)
      PrintLineIfWanted(fmt::format("{:<19}{}", "", capability.remedy));
    last_remedy = capability.remedy;
  }
  return 0;
}

}  // namespace hdrgrade
