# Libraries that are slow to start, each wrapped in a module that lib/base/module.h loads on first use.
foreach(module IN LISTS HDRGRADE_MODULES)
  string(TOUPPER ${module} package)
  string(REPLACE hdrgrade_ "" name ${module})
  add_library(${module} MODULE ${name}.cc)
  target_link_libraries(${module} PRIVATE PkgConfig::${package} Imath::Imath)
  set_target_properties(${module} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
                        LIBRARY_OUTPUT_DIRECTORY "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/hdrgrade")
endforeach()
target_sources(hdrgrade_ocio PRIVATE ocio_config.cc ocio_file.cc)
