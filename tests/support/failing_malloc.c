// Preloaded by the command-line tests. Once the file $COUNT_AFTER_OPENING has been opened, allocation
// number $FAILING_ALLOCATION fails. If the process ends without having got that far, it says so on standard error.
// No thread can be started from number $FAILING_THREAD on.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

// NOLINTBEGIN(bugprone-reserved-identifier): glibc's own names for its allocator.
void* __libc_malloc(size_t size);
void* __libc_calloc(size_t count, size_t size);
void* __libc_realloc(void* old, size_t size);
void* __libc_memalign(size_t alignment, size_t size);
// NOLINTEND(bugprone-reserved-identifier)

static atomic_int is_counting;
static atomic_long left;

static int Fails(void) {
  const int fails = is_counting && atomic_fetch_sub(&left, 1) == 0;
  if (fails) errno = ENOMEM;
  return fails;
}

void* malloc(size_t size) { return Fails() ? NULL : __libc_malloc(size); }
void* calloc(size_t nmemb, size_t size) { return Fails() ? NULL : __libc_calloc(nmemb, size); }
void* realloc(void* ptr, size_t size) { return Fails() ? NULL : __libc_realloc(ptr, size); }
void* aligned_alloc(size_t alignment, size_t size) { return Fails() ? NULL : __libc_memalign(alignment, size); }

int pthread_create(pthread_t* newthread, const pthread_attr_t* attr, void* (*start_routine)(void*), void* arg) {
  static atomic_long started;
  const char* number = getenv("FAILING_THREAD");
  if (number != NULL && atomic_fetch_add(&started, 1) >= strtol(number, NULL, 10)) return EAGAIN;
  __typeof__(pthread_create)* real = NULL;
  *(void**)&real = dlsym(RTLD_NEXT, "pthread_create");
  return real(newthread, attr, start_routine, arg);
}

int open(const char* file, int oflag, ...) {
  va_list rest;
  va_start(rest, oflag);
  const int mode = va_arg(rest, int);
  va_end(rest);
  const char* name = getenv("COUNT_AFTER_OPENING");
  const char* number = getenv("FAILING_ALLOCATION");
  if (!is_counting && name != NULL && number != NULL && strcmp(file, name) == 0) {
    left = strtol(number, NULL, 10);
    is_counting = 1;
  }
  return (int)syscall(SYS_openat, AT_FDCWD, file, oflag, mode);
}

__attribute__((destructor)) static void SayIfUnreached(void) {
  static const char kWords[] = "no allocation failed\n";
  if (is_counting && left >= 0) syscall(SYS_write, STDERR_FILENO, kWords, sizeof kWords - 1);
}
