// What the layers above ask of the operating system, apart from reading and writing files.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

namespace hdrgrade {

inline constexpr int kStandardInput = 0;
inline constexpr int kStandardOutput = 1;
inline constexpr int kStandardError = 2;
inline constexpr const char* kNullDevice = "/dev/null";
inline constexpr const char* kStandardOutputPath = "/dev/stdout";

// If the caller closed a standard stream, an output would take its number and get its messages. Call it first.
void ReserveStandardDescriptors();

// The width of the terminal that standard error goes to. Not set if it goes to none.
std::optional<size_t> TerminalColumns();

// The device and the inode, which all names of one file share.
using FileIdentity = std::pair<uint64_t, uint64_t>;
// Not set unless the path leads to a regular file. "-" stands for `standard_stream`.
std::optional<FileIdentity> IdentityOf(const std::string& path, int standard_stream);
// The same for a folder.
std::optional<FileIdentity> IdentityOfFolder(const std::string& path);

// The error number that reading the file would give, or 0. It is not opened, since it may be a named pipe.
int ReadError(const std::string& path);

// Not set if DejaVu Sans Mono is not installed.
std::optional<std::string> MonospaceFontPath();

// So many bytes that nobody can guess, as hex digits.
std::string RandomHex(size_t bytes);

// What a job may keep in memory: a quarter of what the process may use, and at most 4 GiB.
uint64_t MemoryBudget();

}  // namespace hdrgrade
