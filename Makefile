# make            builds the libraries in build/lib
# make demo       runs the Fortran example; MATRIX=file.mtx gives it a matrix
# make test       runs every test
# make bench      times the library beside its peers; BENCH="..." passes options
# make install    and make uninstall, with PREFIX and DESTDIR
# make dist       builds a relocatable tarball in build/
# make header     regenerates include/mathpack.h
# make lint       checks format and lints

PREFIX ?= /usr/local
CARGO ?= cargo
ifeq ($(origin FC),default)
FC = gfortran
endif
export CARGO CC CXX FC

LIBRARIES = build/lib/libmathpack.a build/lib/libmathpack_r8.a
SOURCES = Cargo.toml Cargo.lock build.rs packaging/build-library.sh $(shell find src -type f)
DIST = mathpack-$(shell sh packaging/version.sh)-$(shell uname -s | tr A-Z a-z)-$(shell uname -m)
PEERS = $(CURDIR)/build/peers

.PHONY: all demo test bench install uninstall dist header lint clean
.NOTPARALLEL:

all: $(LIBRARIES)

build/lib/lib%.a: $(SOURCES)
	sh packaging/build-library.sh $* build

demo: build/lib/libmathpack.a
	@sh packaging/require.sh $(FC)
	$(FC) -O2 -Jbuild examples/matrix_market.f90 -Lbuild/lib -lmathpack -Wl,-rpath,'$$ORIGIN/lib' -o build/demo
	build/demo $(if $(MATRIX),"$(MATRIX)")

test: all
	@sh packaging/require.sh $(FC) $(CXX) cmake pkg-config valgrind git
	$(CARGO) test --release
	bash tests/installed.sh

bench: build/lib/libmathpack.a $(PEERS)/installed
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE \
	  BENCH_OPENBLAS="$$(ls "$(PEERS)"/lib/python3*/site-packages/scipy_openblas32/lib/libscipy_openblas*.so)" \
	  BENCH_MKL="$$(ls "$(PEERS)"/lib/libmkl_rt.so.* | head -n 1)" \
	  $(CARGO) run --release --manifest-path bench/Cargo.toml -- $(BENCH)

$(PEERS)/installed:
	@sh packaging/require.sh python3-venv
	python3 -m venv "$(PEERS)"
	"$(PEERS)/bin/pip" install --quiet scipy-openblas32 mkl
	touch "$@"

install: all
	sh packaging/install.sh install "$(DESTDIR)$(PREFIX)" "$(PREFIX)"

uninstall:
	sh packaging/install.sh uninstall "$(DESTDIR)$(PREFIX)"

dist: all
	rm -rf build/$(DIST)
	sh packaging/install.sh install build/$(DIST) '$${pcfiledir}/../..'
	cp -R README.md LICENSE-* docs examples build/$(DIST)
	tar -C build --owner=0 --group=0 -czf build/$(DIST).tar.gz $(DIST)
	rm -rf build/$(DIST)

header:
	MATHPACK_WRITE_HEADER=1 $(CARGO) test --release --test header

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets -- -D warnings
	cd bench && $(CARGO) fmt --check && $(CARGO) clippy --all-targets -- -D warnings

clean:
	rm -rf build target bench/target
