#include "support/files.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <random>

#include "base/input_file.h"

namespace hdrgrade {

std::string RandomBytes(size_t count, unsigned seed) {
  std::string bytes(count, '\0');
  std::generate(bytes.begin(), bytes.end(),
                [random = std::mt19937(seed)]() mutable { return static_cast<char>(random()); });
  return bytes;
}

Scratch::Scratch() : folder_(std::filesystem::temp_directory_path() / "hdrgrade-test-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make " + folder_);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string InCheckout(const std::string& path) { return HDRGRADE_CHECKOUT "/" + path; }

int RunProgram(std::vector<std::string> arguments) {
  // A program for another processor is started by a script, through its emulator.
  const char* script = std::getenv("HDRGRADE_UNDER_EMULATOR");
  arguments.insert(arguments.begin(), script != nullptr ? script : HDRGRADE_PROGRAM);
  std::vector<char*> words(arguments.size() + 1);
  for (size_t i = 0; i < arguments.size(); ++i) words[i] = arguments[i].data();
  pid_t child = 0;
  int status = 0;
  if (posix_spawn(&child, words[0], nullptr, nullptr, words.data(), environ) != 0 || waitpid(child, &status, 0) < 0)
    return -1;
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

std::string BytesOf(const std::string& path) { return ReadWholeFile(path, InputFile::kMaxStreamBytes); }

}  // namespace hdrgrade
