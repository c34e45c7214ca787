# The program, the library and the Python package, for rattler-build; see docs/install.md.
package:
  name: peakline
  version: 0.1.0

source:
  path: ../..

build:
  number: 0
  skip: not linux
  script:
    # setup.py leaves a build folder that holds most of the rest too.
    - export CMAKE_ARGS="$CMAKE_ARGS -DCMAKE_INSTALL_LIBDIR=lib"
    - $PYTHON -m pip install --no-build-isolation --no-index --no-deps .
    - cmake --build build-python/cmake --parallel $CPU_COUNT
    - cmake --install build-python/cmake --prefix $PREFIX

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ stdlib('c') }}
    - cmake >=3.20
    - ninja
    - pkg-config
    - esbuild >=0.17
  host:
    - expat
    - libdeflate >=1.9
    - isa-l >=2.30
    - zstd >=1.4
    - nettle >=3.4
    - jansson >=2.11
    - libiconv
    - cairo >=1.16
    - libcurl >=7.62
    - libmicrohttpd >=0.9.71
    - libnetcdf >=4.6.1
    - libpq
    - libsqlite >=3.35
    - libsvm
    - d3=5
    - python
    - pip
    - setuptools >=61
    - wheel
  # Beside the libraries that the host packages export.
  run:
    - python
    - numpy >=1.21
    - font-ttf-dejavu
    - libsvm
  run_exports:
    - ${{ pin_subpackage('peakline', upper_bound='x') }}

tests:
  - python:
      imports:
        - peakline
  - package_contents:
      bin:
        - peakline
      lib:
        - peakline
      include:
        - peakline/base.h
  - script:
      - PEAKLINE=peakline $PREFIX/share/peakline/examples/bsa.sh example
      - peakline convert example/bsa.mzML -o bsa.cdf
      - peakline db import bsa.cdf --db lab.sqlite
      - python -c "import peakline; assert len(peakline.deisotope('bsa.cdf')) > 20"

about:
  summary: From raw mass spectra to monoisotopic masses, identifications and amounts
  license: MIT AND BSD-3-Clause
  license_file: LICENSE
