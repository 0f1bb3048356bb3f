# Finds the modules' libraries, and lists in HDRGRADE_MODULES those that can be built. The program refuses the others by
# name; lib/base/module.cc has what it says of each.

# This one is in every build.
set(HDRGRADE_MODULES openexr)
set(HDRGRADE_OPENEXR_TARGETS OpenEXR::OpenEXR fmt::fmt)
set(HDRGRADE_OPENEXR_LIBRARY_VERSION ${OpenEXR_VERSION})

set(HDRGRADE_MODULES_LEFT_OUT "")
set(HDRGRADE_MODULE_FOLDER "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/hdrgrade")

# hdrgrade_find_module(NAME PURPOSE PACKAGE...) takes pkg-config's packages. The first is the library that it wraps.
function(hdrgrade_find_module name purpose)
  string(TOUPPER hdrgrade_${name} prefix)
  if(name IN_LIST HDRGRADE_WITHOUT)
    set(cause "HDRGRADE_WITHOUT names it")
  else()
    pkg_check_modules(${prefix} QUIET IMPORTED_TARGET ${ARGN})
    if(${prefix}_FOUND)
      string(REGEX REPLACE ">=.*" "" library "${ARGV2}")
      # One variable is set if there is one package, and the other if there are more.
      set(${prefix}_LIBRARY_VERSION "${${prefix}_VERSION}${${prefix}_${library}_VERSION}" PARENT_SCOPE)
      set(${prefix}_TARGETS PkgConfig::${prefix} Imath::Imath PARENT_SCOPE)
      set(HDRGRADE_MODULES ${HDRGRADE_MODULES} ${name} PARENT_SCOPE)
      return()
    endif()
    list(JOIN ARGN " and " packages)
    set(cause "it needs ${packages}, which pkg-config does not find")
    if(HDRGRADE_REQUIRE_MODULES)
      message(FATAL_ERROR "hdrgrade: the ${name} module (${purpose}) cannot be built: ${cause}")
    endif()
  endif()
  message(NOTICE "hdrgrade: leaving out the ${name} module (${purpose}): ${cause}")
  set(HDRGRADE_MODULES_LEFT_OUT ${HDRGRADE_MODULES_LEFT_OUT} ${name} PARENT_SCOPE)
  file(REMOVE "${HDRGRADE_MODULE_FOLDER}/${name}.so")
endfunction()

hdrgrade_find_module(tiff "TIFF" libtiff-4>=4.5)
hdrgrade_find_module(webp "WebP" libwebp)
hdrgrade_find_module(avif "AVIF" libavif>=0.11)
hdrgrade_find_module(text "burn-ins" raqm freetype2)
hdrgrade_find_module(yaml "Unity profiles" yaml-0.1)
# Debian's CMake configs for these two need packages that have nothing to do with them.
hdrgrade_find_module(ocio "OpenColorIO" OpenColorIO>=2.1 yaml-cpp)
hdrgrade_find_module(oiio "rare variants of formats" OpenImageIO>=2.4)

set(unknown_modules ${HDRGRADE_WITHOUT})
list(REMOVE_ITEM unknown_modules ${HDRGRADE_MODULES_LEFT_OUT} "")
if(unknown_modules)
  message(FATAL_ERROR "HDRGRADE_WITHOUT has ${unknown_modules}, and there is no such module")
endif()
