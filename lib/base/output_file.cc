#include "base/output_file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <mutex>
#include <random>
#include <set>

#include "base/fail.h"
#include "base/numbers.h"

namespace hdrgrade {
namespace {

namespace fs = std::filesystem;

struct Temporaries {
  std::mutex mutex;
  std::set<std::string> paths;
};

Temporaries& TheTemporaries() {
  static auto* const temporaries = new Temporaries;  // Never destroyed: a signal may come during exit.
  return *temporaries;
}

// Calls `create` with a fresh name beside `path`, and records the name if that succeeds.
template <class Create>
std::string CreateTemporary(const std::string& path, const Create& create) {
  std::random_device random;
  std::string name = fs::path(path).replace_filename(fmt::format(".hdrgrade-{:08x}{:08x}.tmp", random(), random()));
  const std::lock_guard lock(TheTemporaries().mutex);
  if (!create(name)) return {};
  TheTemporaries().paths.insert(name);
  return name;
}

std::string FollowLinks(fs::path path) {
  std::error_code error;
  for (int hops = 0; hops < 40 && fs::is_symlink(path, error); ++hops) {
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  return path;
}

[[noreturn]] void FailWrite(const std::string& name, int error) {
  FailFile(name, "cannot write: {}", SystemMessage(error));
}

// Returns 0 or the error number.
int WriteToStream(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(Size(written));
    } else if (errno == EAGAIN) {
      pollfd ready{descriptor, POLLOUT, 0};
      poll(&ready, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

int OpenUnnamed([[maybe_unused]] const fs::path& folder) {
#ifdef O_TMPFILE
  // Naming the file later goes through /proc.
  static const bool can_link = access("/proc/self/fd", X_OK) == 0;
  if (can_link) return open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
#endif
  return -1;
}

bool IsStandardOutput(const std::string& path) { return path == "-" || path == "/dev/stdout"; }

}  // namespace

bool IsStream(const std::string& path) {
  struct stat status {};
  return IsStandardOutput(path) ||
         (stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

bool IsTerminal(const std::string& path) {
  if (IsStandardOutput(path)) return isatty(STDOUT_FILENO) != 0;
  std::error_code error;
  if (!fs::is_character_file(path, error)) return false;
  const int descriptor = open(path.c_str(), O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool terminal = isatty(descriptor) != 0;
  close(descriptor);
  return terminal;
}

OutputFile::OutputFile(const std::string& path) : name_(path == "-" ? "standard output" : path), path_(path) {
  if (IsStream(path)) return;
  path_ = FollowLinks(path);
  struct stat old {};
  const bool exists = stat(path_.c_str(), &old) == 0;
  if (!exists && errno == ELOOP) FailWrite(name_, errno);
  if (exists && S_ISDIR(old.st_mode)) FailWrite(name_, EISDIR);
  if (exists && access(path_.c_str(), W_OK) != 0) FailWrite(name_, errno);

  const fs::path folder = fs::path(path_).has_parent_path() ? fs::path(path_).parent_path() : ".";
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) FailFile(name_, "cannot create its folder: {}", error.message());

  descriptor_ = OpenUnnamed(folder);
  if (descriptor_ < 0) {
    temporary_path_ = CreateTemporary(path_, [&](const std::string& name) {
      descriptor_ = open(name.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
      return descriptor_ >= 0;
    });
    if (descriptor_ < 0) FailWrite(name_, errno);
  }
  if (exists) fchmod(descriptor_, old.st_mode & 0777);
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (temporary_path_.empty()) return;
  const std::lock_guard lock(TheTemporaries().mutex);
  unlink(temporary_path_.c_str());
  TheTemporaries().paths.erase(temporary_path_);
}

uint64_t OutputFile::Claim(size_t count) {
  size_ += count;
  if (is_stream()) collected_.resize(size_);
  return size_ - count;
}

void OutputFile::WriteAt(uint64_t offset, std::string_view bytes) {
  if (is_stream()) {
    collected_.replace(offset, bytes.size(), bytes);
    return;
  }
  while (!bytes.empty()) {
    const ssize_t written = pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) FailWrite(name_, errno);
    bytes.remove_prefix(Size(written));
    offset += Size(written);
  }
}

void OutputFile::Commit() { is_stream() ? CommitStream() : CommitFile(); }

void OutputFile::CommitStream() {
  const bool standard = IsStandardOutput(path_);
  const int descriptor = standard ? STDOUT_FILENO : open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor < 0) FailWrite(name_, errno);
  const int error = WriteToStream(descriptor, collected_);
  if (!standard) close(descriptor);
  if (error != 0) FailWrite(name_, error);
}

void OutputFile::CommitFile() {
  if (temporary_path_.empty()) {
    const std::string self = fmt::format("/proc/self/fd/{}", descriptor_);
    const auto link_as = [&](const std::string& name) {
      return linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
    };
    if (link_as(path_)) return;
    if (errno == EEXIST) temporary_path_ = CreateTemporary(path_, link_as);
    if (temporary_path_.empty()) FailWrite(name_, errno);
  }
  // Network file systems report a full disk as late as this.
  if (close(std::exchange(descriptor_, -1)) != 0) FailWrite(name_, errno);
  if (rename(temporary_path_.c_str(), path_.c_str()) != 0) FailWrite(name_, errno);
}

void WriteWholeFile(const std::string& path, std::string_view bytes) {
  OutputFile file(path);
  file.Append(bytes);
  file.Commit();
}

void AbandonOutputFiles() {
  TheTemporaries().mutex.lock();
  for (const std::string& path : TheTemporaries().paths) unlink(path.c_str());
}

}  // namespace hdrgrade
