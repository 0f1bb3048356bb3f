// Preloaded by the command-line tests. The call that $FAILING_CALL names, close or fsync, fails on a written file, as
// on a network file system that is full. And the file $REWRITTEN_FILE gets another time, as if it had been
// written to, once a read has got past its start.

#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int Call(const char* name, long number, int descriptor) {
  const char* failing = getenv("FAILING_CALL");
  struct stat status;
  const int fails = failing != NULL && strcmp(failing, name) == 0 && fstat(descriptor, &status) == 0 &&
                    S_ISREG(status.st_mode) && (fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_WRONLY;
  const int result = (int)syscall(number, descriptor);
  if (fails) errno = EDQUOT;
  return fails ? -1 : result;
}

int close(int fd) { return Call("close", SYS_close, fd); }
int fsync(int fd) { return Call("fsync", SYS_fsync, fd); }

ssize_t pread(int fd, void* buf, size_t nbytes, off_t offset) {
  const char* rewritten = getenv("REWRITTEN_FILE");
  const struct timespec long_ago[2] = {{1, 0}, {1, 0}};
  if (rewritten != NULL && offset > 0) utimensat(AT_FDCWD, rewritten, long_ago, 0);
  return syscall(SYS_pread64, fd, buf, nbytes, offset);
}
