# What every build needs. System packages only; scripts/lib/setup.sh lists Debian's names for them.

find_package(Threads REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(TBB CONFIG REQUIRED)
# Debian's Imath complains at length that its Python bindings are not installed, which is no fault.
set(log_level ${CMAKE_MESSAGE_LOG_LEVEL})
set(CMAKE_MESSAGE_LOG_LEVEL WARNING)
find_package(OpenEXR 3 CONFIG REQUIRED)
set(CMAKE_MESSAGE_LOG_LEVEL ${log_level})
find_package(fmt CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Iconv REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(HDRGRADE_CODECS REQUIRED IMPORTED_TARGET libisal libdeflate libjpeg libpng lcms2)

# Highway 1.0's library times the clock for 5 ms whenever it is loaded. lib/simd/dispatch.cc stands in for it.
add_library(hdrgrade_highway INTERFACE)
if(hwy_VERSION VERSION_LESS 1.1 AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  target_include_directories(hdrgrade_highway SYSTEM INTERFACE $<TARGET_PROPERTY:hwy::hwy,INTERFACE_INCLUDE_DIRECTORIES>)
  target_compile_definitions(hdrgrade_highway INTERFACE HDRGRADE_OWN_DISPATCH)
else()
  target_link_libraries(hdrgrade_highway INTERFACE hwy::hwy)
endif()

# OpenEXR itself is linked only by its module.
add_library(hdrgrade_openexr_headers INTERFACE)
target_include_directories(hdrgrade_openexr_headers SYSTEM INTERFACE
                           $<TARGET_PROPERTY:OpenEXR::OpenEXR,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(hdrgrade_openexr_headers INTERFACE IMATH_HALF_NO_LOOKUP_TABLE)
