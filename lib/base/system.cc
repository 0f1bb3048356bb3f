#include "base/system.h"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <system_error>
#include <vector>

#include "base/control_groups.h"
#include "base/format.h"
#include "base/memory_limit.h"
#include "base/module.h"
#include "base/numbers.h"

namespace hdrgrade {

void ReserveStandardDescriptors() {
  for (const int number : {kStandardInput, kStandardOutput, kStandardError}) {
    // The lowest free number is this one. It is opened the wrong way round, so that using it still fails.
    if (fcntl(number, F_GETFD) < 0 && errno == EBADF) open(kNullDevice, number == kStandardInput ? O_WRONLY : O_RDONLY);
  }
}

std::optional<size_t> TerminalColumns() {
  constexpr size_t kUsualColumns = 80;
  if (isatty(kStandardError) == 0) return std::nullopt;
  winsize size{};
  return ioctl(kStandardError, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : kUsualColumns;
}

std::optional<FileIdentity> IdentityOf(const std::string& path, int standard_stream) {
  struct stat status {};
  if ((path == "-" ? fstat(standard_stream, &status) : stat(path.c_str(), &status)) != 0 || !S_ISREG(status.st_mode))
    return std::nullopt;
  return FileIdentity(status.st_dev, status.st_ino);
}

std::optional<FileIdentity> IdentityOfFolder(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || !S_ISDIR(status.st_mode)) return std::nullopt;
  return FileIdentity(status.st_dev, status.st_ino);
}

int ReadError(const std::string& path) {
  if (access(path.c_str(), R_OK) != 0) return errno;
  std::error_code error;
  return std::filesystem::is_directory(path, error) ? EISDIR : 0;
}

std::optional<std::string> MonospaceFontPath() {
  // Where the bundle, Debian and Ubuntu, Fedora, Red Hat and Arch keep it.
  const std::string fonts = "/usr/share/fonts/";
  for (const std::string& folder :
       {ModuleFolder(), fonts + "truetype/dejavu", fonts + "dejavu-sans-mono-fonts", fonts + "dejavu", fonts + "TTF"}) {
    std::string path = folder + "/DejaVuSansMono.ttf";
    if (std::error_code error; std::filesystem::exists(path, error)) return path;
  }
  return std::nullopt;
}

std::string RandomHex(size_t bytes) {
  std::vector<uint8_t> random(bytes);
  if (getentropy(random.data(), bytes) != 0)
    throw std::system_error(errno, std::generic_category(), "no random numbers");
  std::string hex;
  for (const uint8_t byte : random) hex += fmt::format("{:02x}", byte);
  return hex;
}

uint64_t MemoryBudget() {
  constexpr uint64_t kMost = uint64_t{4} << 30;
  static const auto memory =
      std::min<uint64_t>({Size(sysconf(_SC_PHYS_PAGES)) * Size(sysconf(_SC_PAGESIZE)),
                          ControlGroupMemoryBytes().value_or(UINT64_MAX), AddressSpaceLimit().value_or(UINT64_MAX)});
  return std::min(memory / 4, kMost);
}

}  // namespace hdrgrade
