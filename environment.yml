# The conda packages that peakline needs. `./run` installs them itself; see docs/install.md.
name: peakline
channels:
  - conda-forge
dependencies:
  - gcc>=10
  - conda-gcc-specs
  - binutils
  - cmake>=3.20
  - ninja
  - pkg-config
  - expat
  - libdeflate>=1.9
  - isa-l>=2.30
  - zstd>=1.4
  - nettle>=3.4
  - jansson>=2.11
  - libiconv
  - cairo>=1.16
  - font-ttf-dejavu
  - libcurl>=7.62
  - libmicrohttpd>=0.9.71
  - libnetcdf>=4.6.1
  - libpq
  - libsqlite>=3.35
  - libsvm
  - esbuild>=0.17
  - d3=5
  # For the Python package and the tests; `./run` stops reading here.
  - python>=3.10
  - numpy>=1.21
  - pip
  - setuptools>=61
  - wheel
  - pandas
  - pyteomics
  - psims
  - lxml
  - cmocka
  - libxml2
  - poppler
  - postgresql
