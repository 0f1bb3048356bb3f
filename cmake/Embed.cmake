# hdrgrade_embed(OUTPUT FUNCTION FOLDER FILES...) writes a source file in which FUNCTION lists the text files, by their
# paths within FOLDER (see lib/base/embedded.h).
function(hdrgrade_embed output function folder)
  set(entries "")
  foreach(path IN LISTS ARGN)
    file(RELATIVE_PATH name "${folder}" "${path}")
    file(READ "${path}" text)
    string(APPEND entries "      {\"${name}\", R\"embedded(${text})embedded\"},\n")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  file(WRITE "${output}.new" "#include \"base/embedded.h\"

std::span<const hdrgrade::EmbeddedFile> hdrgrade::${function}() {
  static constexpr EmbeddedFile kFiles[] = {
${entries}  };
  return kFiles;
}
")
  file(COPY_FILE "${output}.new" "${output}" ONLY_IF_DIFFERENT)
endfunction()
