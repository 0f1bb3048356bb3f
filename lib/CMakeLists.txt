include("${PROJECT_SOURCE_DIR}/cmake/Embed.cmake")

file(GLOB presets CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/presets/*.json")
hdrgrade_embed("${CMAKE_CURRENT_BINARY_DIR}/embedded_presets.cc" EmbeddedPresets ${presets})
file(GLOB page_assets CONFIGURE_DEPENDS jobs/inspect/page.css jobs/inspect/page.js)
hdrgrade_embed("${CMAKE_CURRENT_BINARY_DIR}/embedded_page.cc" EmbeddedPageAssets ${page_assets})

# Everything, compiled once. The program and the tests link this; other projects get the shared library.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(hdrgrade_core OBJECT ${sources} "${CMAKE_CURRENT_BINARY_DIR}/embedded_presets.cc"
                                 "${CMAKE_CURRENT_BINARY_DIR}/embedded_page.cc")
target_link_libraries(hdrgrade_core PUBLIC hdrgrade_highway TBB::tbb OpenEXR::OpenEXR fmt::fmt ZLIB::ZLIB
                      nlohmann_json::nlohmann_json PkgConfig::HDRGRADE_CODECS Threads::Threads ${CMAKE_DL_LIBS})
set_source_files_properties(base/module.cc PROPERTIES COMPILE_DEFINITIONS
                                                      HDRGRADE_LIB_FROM_BIN="${HDRGRADE_LIB_FROM_BIN}")
# Code that is mapped takes memory, and these touch no pixels.
file(GLOB cold api/grader.cc
     base/child_process.cc base/control_groups.cc base/input_file.cc base/json.cc base/module.cc base/output_file.cc
     base/timecode.cc color/*.cc image/file_camera.cc image/metadata.cc
     io/formats.cc io/icc.cc io/writer.cc io/*/*header.cc io/*/*tags.cc io/exr/exr_file.cc io/exr/exr_reader.cc
     io/exr/kept_layers.cc io/jpeg/ultra_hdr.cc io/layers/*.cc io/movie/*.cc io/png/reader.cc io/raster/raster.cc
     jobs/*.cc jobs/inspect/charts.cc jobs/inspect/page.cc jobs/inspect/plot.cc jobs/inspect/timeline.cc
     jobs/match/held_picture.cc jobs/match/match.cc jobs/match/matcher.cc
     ops/color/corrections.cc ops/color/matte.cc ops/color/mattes.cc ops/finish/caption.cc ops/finish/framing.cc
     ops/scene/camera.cc ops/scene/exposure.cc ops/scene/geometry.cc ops/tone/ocio_display.cc ops/tone/tonemap.cc
     params/*.cc pipeline/chain.cc pipeline/light.cc pipeline/look.cc pipeline/output_plan.cc
     preset/*.cc preset/unity/*.cc sequence/*.cc)
list(FILTER cold EXCLUDE REGEX "/diff\\.cc$")
set_source_files_properties(${cold} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-Os>)
if(HDRGRADE_SANITIZE_THREADS)
  # Half of oneTBB is templates, which would be watched, and half is a library, which would not.
  set_source_files_properties(base/parallel.cc PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread)
endif()

add_library(hdrgrade SHARED)
add_library(hdrgrade::hdrgrade ALIAS hdrgrade)
target_link_libraries(hdrgrade PRIVATE hdrgrade_core)
target_include_directories(hdrgrade INTERFACE "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>"
                                              "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_compile_features(hdrgrade INTERFACE cxx_std_17)
set_target_properties(hdrgrade PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
add_dependencies(hdrgrade ${HDRGRADE_MODULES})
