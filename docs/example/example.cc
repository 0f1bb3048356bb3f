#include <hdrgrade/image.h>

#include <iostream>

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  try {
    hdrgrade::Preset preset("cinematic");
    preset.Set("bloom.intensity", "0.2");
    const hdrgrade::Image scene = hdrgrade::Read(argv[1], preset);
    hdrgrade::Write(hdrgrade::Grade(scene, preset), argv[2], preset);
  } catch (const hdrgrade::Error& error) {
    std::cerr << error.what() << '\n';
    return static_cast<int>(error.kind());
  }
}
