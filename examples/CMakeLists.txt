# Builds the two programs against an installed peakline.
cmake_minimum_required(VERSION 3.20)
project(examples LANGUAGES C)

find_package(peakline 0.1 REQUIRED)

add_executable(deisotope deisotope.c)
target_link_libraries(deisotope PRIVATE peakline::peakline)

add_executable(deisotope-static deisotope.c)
target_link_libraries(deisotope-static PRIVATE peakline::static)

add_executable(identify identify.c)
target_link_libraries(identify PRIVATE peakline::peakline)
