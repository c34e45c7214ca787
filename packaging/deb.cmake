# `cpack` in the build folder makes a Debian package.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The peakline project" CACHE STRING "The maintainer that the package names")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "from raw mass spectra to masses, identifications and amounts")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Deisotoping, calibration, identification and quantitation of proteomics
mass spectra: the program, its C library and headers, and workflows.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")

# dpkg-shlibdeps cannot see the libraries that are loaded on first use; scripts/check-install looks for each.
# Those that one format or one kind of server needs are only recommended.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libcairo2, fonts-liberation, libmicrohttpd12, libsqlite3-0, libsvm3")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libnetcdf19 | libnetcdf22, libpq5, libcurl4")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "snakemake, cwltool, comet-ms, tandem-mass")
include(CPack)
