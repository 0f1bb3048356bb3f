# Libraries that are slow to start, each wrapped in a module that lib/base/module.h loads on first use. A module's
# sources are NAME.cc and any NAME_*.cc.
foreach(module IN LISTS HDRGRADE_MODULES)
  string(TOUPPER ${module} package)
  string(REPLACE hdrgrade_ "" name ${module})
  file(GLOB files CONFIGURE_DEPENDS ${name}.cc ${name}_*.cc)
  hdrgrade_batches(sources ${name} ${files})
  add_library(${module} MODULE ${sources})
  hdrgrade_use_batches(${module})
  target_link_libraries(${module} PRIVATE PkgConfig::${package} Imath::Imath)
  set_target_properties(${module} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
                        LIBRARY_OUTPUT_DIRECTORY "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/hdrgrade")
endforeach()
