cmake_minimum_required(VERSION 3.21)
project(example CXX)

if(HDRGRADE_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(hdrgrade GIT_REPOSITORY ${HDRGRADE_GIT_URL} GIT_TAG ${HDRGRADE_GIT_TAG})
  FetchContent_MakeAvailable(hdrgrade)
else()
  find_package(hdrgrade REQUIRED)
endif()

add_executable(example example.cc)
target_link_libraries(example PRIVATE hdrgrade::hdrgrade)
