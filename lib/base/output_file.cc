#include "base/output_file.h"

#include <fcntl.h>
#include <linux/limits.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <random>
#include <set>

#include "base/descriptor.h"
#include "base/fail.h"
#include "base/numbers.h"

namespace hdrgrade {
namespace {

namespace fs = std::filesystem;

std::atomic<bool> sync_files = false;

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
  const auto record = TheTemporaries().paths.insert(name).first;  // First, since it may throw.
  if (create(name)) return name;
  const int error = errno;
  TheTemporaries().paths.erase(record);
  errno = error;
  return {};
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

// Network file systems report a full disk as late as this. Returns 0 or the error number.
int SyncAndClose(int descriptor) {
  // Pipes, devices and some file systems' folders cannot be synced.
  const int error = sync_files && fsync(descriptor) != 0 && errno != EINVAL ? errno : 0;
  return close(descriptor) != 0 && error == 0 ? errno : error;
}

fs::path FolderOf(const fs::path& path) { return path.has_parent_path() ? path.parent_path() : "."; }

// With an access list, the mode's group bits are only its mask, so the mode alone would give the group more.
void CopyPermissions(const std::string& path, mode_t mode, int descriptor) {
  constexpr const char* kAccessList = "system.posix_acl_access";
  fchmod(descriptor, mode & ACCESSPERMS);
  if (getxattr(path.c_str(), kAccessList, nullptr, 0) <= 0) return;
  std::string list(XATTR_SIZE_MAX, '\0');
  const ssize_t size = getxattr(path.c_str(), kAccessList, list.data(), list.size());
  if (size > 0) fsetxattr(descriptor, kAccessList, list.data(), Size(size), 0);
}

// As far as allowed: only root gives a file away, but anyone may choose among their own groups.
bool ChangeOwner(int descriptor, uid_t user, gid_t group) {
  return fchown(descriptor, user, group) == 0 || fchown(descriptor, static_cast<uid_t>(-1), group) == 0;
}

std::string PathOfDescriptor(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

int OpenUnnamed([[maybe_unused]] const fs::path& folder) {
#ifdef O_TMPFILE
  // Naming the file later goes through /proc.
  static const bool can_link = access("/proc/self/fd", X_OK) == 0;
  if (can_link) return open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
#endif
  return -1;
}

std::optional<int> OutputDescriptor(const std::string& path) {
  return path == "-" ? STDOUT_FILENO : DescriptorNamedBy(path);
}

std::string NameOf(const std::string& path) { return path == "-" ? "standard output" : path; }

}  // namespace

bool IsStream(const std::string& path) {
  struct stat status {};
  return OutputDescriptor(path) ||
         (stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

bool IsTerminal(const std::string& path) {
  if (const auto own = OutputDescriptor(path)) return isatty(*own) != 0;
  std::error_code error;
  if (!fs::is_character_file(path, error)) return false;
  const int descriptor = open(path.c_str(), O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool terminal = isatty(descriptor) != 0;
  close(descriptor);
  return terminal;
}

void CheckOutputDescriptor(const std::string& path) {
  const auto descriptor = OutputDescriptor(path);
  if (!descriptor) return;
  const int flags = fcntl(*descriptor, F_GETFL);
  if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY) FailFile(NameOf(path), "cannot write: it is not open for writing");
}

void SyncOutputFiles() { sync_files = true; }

// It delegates, so that the destructor cleans up if the rest throws.
OutputFile::OutputFile(const std::string& path, Writer writer) : OutputFile() {
  name_ = NameOf(path);
  path_ = path;
  if (IsStream(path)) return;
  path_ = FollowLinks(path);
  struct stat old {};
  const bool exists = stat(path_.c_str(), &old) == 0;
  if (!exists && errno == ELOOP) FailWrite(name_, errno);
  if (exists && S_ISDIR(old.st_mode)) FailWrite(name_, EISDIR);
  if (exists && access(path_.c_str(), W_OK) != 0) FailWrite(name_, errno);

  const fs::path folder = FolderOf(path_);
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) FailFile(name_, "cannot create its folder: {}", error.message());

  if (writer == Writer::kThisProcess) descriptor_ = OpenUnnamed(folder);
  if (descriptor_ < 0) {
    temporary_path_ = CreateTemporary(path_, [&](const std::string& name) {
      descriptor_ = open(name.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
      return descriptor_ >= 0;
    });
    if (descriptor_ < 0) FailWrite(name_, errno);
  }
  if (!exists) return;
  CopyPermissions(path_, old.st_mode, descriptor_);
  old_owner_ = {old.st_uid, old.st_gid};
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
    bytes.copy(collected_.data() + offset, bytes.size());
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

std::string OutputFile::ReadBack() const {
  if (is_stream()) return collected_;
  std::string bytes(size_, '\0');
  std::ifstream file(temporary_path_.empty() ? PathOfDescriptor(descriptor_) : temporary_path_, std::ios::binary);
  if (!file.read(bytes.data(), static_cast<std::streamsize>(size_))) FailFile(name_, "cannot be read back");
  return bytes;
}

void OutputFile::Commit(const BeforeNaming& before_naming) {
  if (is_stream()) {
    CommitStream();
  } else {
    CommitFile(before_naming);
  }
}

void OutputFile::CommitStream() {
  // A copy, so that there is something to close.
  const auto own = OutputDescriptor(path_);
  const int descriptor = own ? fcntl(*own, F_DUPFD_CLOEXEC, 0) : open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor < 0) FailWrite(name_, errno);
  const int write_error = WriteAll(descriptor, collected_);
  const int close_error = SyncAndClose(descriptor);
  if (write_error != 0 || close_error != 0) FailWrite(name_, write_error != 0 ? write_error : close_error);
}

bool OutputFile::LinkUnnamed() {
  const std::string self = PathOfDescriptor(descriptor_);
  const auto link_as = [&](const std::string& name) {
    return linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
  };
  if (link_as(path_)) return true;
  if (errno == EEXIST) temporary_path_ = CreateTemporary(path_, link_as);
  if (temporary_path_.empty()) FailWrite(name_, errno);
  return false;
}

void OutputFile::CommitFile(const BeforeNaming& before_naming) {
  // Late errors must come before the file has a name, and a copy keeps an unnamed file alive until then.
  const int copy = fcntl(descriptor_, F_DUPFD_CLOEXEC, 0);
  if (copy < 0) FailWrite(name_, errno);
  if (const int error = SyncAndClose(std::exchange(descriptor_, copy)); error != 0) FailWrite(name_, error);
  if (before_naming)
    before_naming(temporary_path_.empty() ? FileStamp::OfDescriptor(descriptor_) : FileStamp::Of(temporary_path_));

  const fs::path folder_path = FolderOf(path_);  // Nothing may run out of memory once the file has its name.
  const bool in_place = temporary_path_.empty() && LinkUnnamed();
  // Last, since a file that is someone else's may not be linked.
  if (old_owner_) ChangeOwner(descriptor_, old_owner_->user, old_owner_->group);
  if (close(std::exchange(descriptor_, -1)) != 0) {
    const int error = errno;
    if (in_place) unlink(path_.c_str());
    FailWrite(name_, error);
  }
  if (!in_place && rename(temporary_path_.c_str(), path_.c_str()) != 0) FailWrite(name_, errno);

  const int folder = sync_files ? open(folder_path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
  if (const int error = folder < 0 ? 0 : SyncAndClose(folder); error != 0)
    FailFile(name_, "is written, but its folder cannot be synced: {}", SystemMessage(error));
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
