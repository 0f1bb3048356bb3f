// Stands in for Open Image Denoise. Each filter halves its picture, and adds a line to the file $FAKE_OIDN_LOG with its
// settings and the first pixel of each input. With $FAKE_OIDN_SECONDS it takes that long, and with $FAKE_OIDN_ERROR it
// fails with that code.
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define EXPORT __attribute__((visibility("default")))

// There is one device at a time, with one filter at a time.
static struct {
  char text[1024];
  size_t device_length;
  int error;
  float* output;
  size_t width, height, row_bytes;
  bool (*monitor)(void*, double);
  void* user;
} state;

__attribute__((format(printf, 1, 2))) static void Note(const char* format, ...) {
  const size_t length = strlen(state.text);
  va_list values;
  va_start(values, format);
  vsnprintf(state.text + length, sizeof state.text - length, format, values);
  va_end(values);
}

EXPORT void* oidnNewDevice(int type) {
  memset(&state, 0, sizeof state);
  Note("{\"device\": %d", type);
  return &state;
}

EXPORT void* oidnNewFilter(void* device, const char* type) {
  state.text[state.device_length] = '\0';
  state.monitor = NULL;
  Note(", \"filter\": \"%s\"", type);
  return device;
}

EXPORT void oidnSetDeviceInt(void* device, const char* name, int value) {
  (void)device;
  Note(", \"%s\": %d", name, value);
}
EXPORT void oidnSetDeviceBool(void* device, const char* name, bool value) { oidnSetDeviceInt(device, name, value); }
EXPORT void oidnSetFilterInt(void* filter, const char* name, int value) { oidnSetDeviceInt(filter, name, value); }
EXPORT void oidnSetFilterBool(void* filter, const char* name, bool value) { oidnSetDeviceInt(filter, name, value); }
EXPORT void oidnSetFilterFloat(void* filter, const char* name, float value) {
  oidnSetDeviceInt(filter, name, (int)value);
}

EXPORT int oidnGetDeviceInt(void* device, const char* name) {
  (void)device;
  return strcmp(name, "version") == 0 ? 20300 : 0;
}

EXPORT int oidnGetDeviceError(void* device, const char** message) {
  (void)device;
  *message = "it was told to fail";
  return state.error;
}

EXPORT void oidnCommitDevice(void* device) {
  (void)device;
  state.device_length = strlen(state.text);
}
EXPORT void oidnCommitFilter(void* filter) { (void)filter; }
EXPORT void oidnReleaseFilter(void* filter) { (void)filter; }
EXPORT void oidnReleaseDevice(void* device) { (void)device; }

EXPORT void oidnSetSharedFilterImage(void* filter, const char* name, float* pixels, int format, size_t width,
                                     size_t height, size_t offset, size_t pixel_bytes, size_t row_bytes) {
  (void)filter, (void)format, (void)offset, (void)pixel_bytes;
  if (strcmp(name, "output") != 0) {
    Note(", \"%s\": [%.6f, %.6f, %.6f]", name, (double)pixels[0], (double)pixels[1], (double)pixels[2]);
    return;
  }
  Note(", \"size\": [%zu, %zu]", width, height);
  state.output = pixels;
  state.width = width;
  state.height = height;
  state.row_bytes = row_bytes;
}

EXPORT void oidnSetFilterProgressMonitorFunction(void* filter, bool (*monitor)(void*, double), void* user) {
  (void)filter;
  state.monitor = monitor;
  state.user = user;
}

EXPORT void oidnExecuteFilter(void* filter) {
  (void)filter;
  enum { kStepsInASecond = 10 };
  const char* seconds = getenv("FAKE_OIDN_SECONDS");
  for (int step = 0, steps = seconds != NULL ? atoi(seconds) * kStepsInASecond : 1; step <= steps; ++step) {
    if (state.monitor != NULL) state.monitor(state.user, (double)step / steps);
    if (seconds != NULL) nanosleep(&(struct timespec){0, 1000000000 / kStepsInASecond}, NULL);
  }
  for (size_t y = 0; y < state.height; ++y) {
    for (size_t i = 0; i < 3 * state.width; ++i) state.output[y * state.row_bytes / sizeof(float) + i] /= 2;
  }
  const char* error = getenv("FAKE_OIDN_ERROR");
  if (error != NULL) state.error = atoi(error);
  const char* path = getenv("FAKE_OIDN_LOG");
  FILE* log = path != NULL ? fopen(path, "a") : NULL;
  if (log == NULL) return;
  fprintf(log, "%s}\n", state.text);
  fclose(log);
}
