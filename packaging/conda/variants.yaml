# What conda-forge's own pinning would give. The package runs wherever glibc is 2.28 or later.
c_compiler: [gcc]
c_stdlib: [sysroot]
c_stdlib_version: ["2.28"]
python: ["3.12"]
