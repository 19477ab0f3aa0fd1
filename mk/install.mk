# install and uninstall, under $(DESTDIR)$(PREFIX); dist and deb, which write to $(BUILD).

PREFIX ?= /usr/local
ROOT = $(DESTDIR)$(PREFIX)
LIBDIR ?= $(PREFIX)/lib
# Where Python looks under the prefix, if it does.
PYTHONDIR ?= $(firstword $(filter $(PREFIX)/lib/%,$(shell PATH="$(PREFIX)/bin:/usr/bin" python3 -c \
	'import site; print(*site.getsitepackages())' 2>/dev/null)) $(PREFIX)/lib/python3/dist-packages)
COMPLETION = $(ROOT)/share/bash-completion/completions/mmadapt

# The files under the given paths, less what runs have left there.
shipped = $(sort $(shell find $(1) \( -name build -o -name __pycache__ -o -name '*.o.*' \) -prune \
	-o -type f -print))
# $(call install_under,DIRECTORY,FILES) keeps each file's path, so that a job finds its mesh.
install_under = for file in $(2); do \
	install -D -m "$$([ -x $$file ] && echo 755 || echo 644)" $$file "$(1)/$$file" || exit; done

.PHONY: install install-library uninstall dist deb
install: $(BUILD)/mmadapt
	install -D -m 755 $< "$(ROOT)/bin/mmadapt"
	install -D -m 644 man/mmadapt.1 "$(ROOT)/share/man/man1/mmadapt.1"
	install -D -m 644 man/mmadapt-job.5 "$(ROOT)/share/man/man5/mmadapt-job.5"
	install -D -m 644 src/cli/completion.bash "$(COMPLETION)"
	@$(call install_under,$(ROOT)/share/mmadapt,$(call shipped,configs meshes))
	@$(call install_under,$(ROOT)/share/doc/mmadapt,$(call shipped,$(wildcard README.md docs)))
	@echo "Try: mmadapt $(PREFIX)/share/mmadapt/configs/demo.yaml -o demo.msh --plot demo.svg"

# The module finds the library by a path from its own folder, so a staged copy works too.
install-library:
	install -D -m 644 src/api/mmadapt.h "$(ROOT)/include/mmadapt.h"
	install -D -m 644 man/mmadapt.3 "$(ROOT)/share/man/man3/mmadapt.3"
	install -D -m 644 -t "$(DESTDIR)$(LIBDIR)" $(BUILD)/libmmadapt.a $(BUILD)/$(SONAME)
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libmmadapt.so"
	@printf '%s\n' 'prefix=$(PREFIX)' 'libdir=$(patsubst $(PREFIX)/%,$${prefix}/%,$(LIBDIR))' '' \
		'Name: mmadapt' 'Description: Adapts a mesh by moving its vertices' 'Version: $(VERSION)' \
		'Cflags: -I$${prefix}/include' 'Libs: -L$${libdir} -lmmadapt' \
		'Libs.private: $(LIBRARY_LIBS) -fopenmp' | \
		install -D -m 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/mmadapt.pc"
	@path=$$(realpath -m --relative-to="$(DESTDIR)$(PYTHONDIR)" "$(DESTDIR)$(LIBDIR)") && \
		sed "s|^_LIBRARY = \"|&$$path/|" src/api/mmadapt.py | \
		install -D -m 644 /dev/stdin "$(DESTDIR)$(PYTHONDIR)/mmadapt.py"
	$(if $(DESTDIR),,$(if $(filter /usr /usr/local,$(PREFIX)),-ldconfig))

uninstall:
	rm -f "$(ROOT)/include/mmadapt.h" "$(ROOT)/share/man/man3/mmadapt.3"
	rm -f $(patsubst %,"$(DESTDIR)$(LIBDIR)/%",libmmadapt.a libmmadapt.so $(SONAME) pkgconfig/mmadapt.pc)
	rm -f "$(DESTDIR)$(PYTHONDIR)/mmadapt.py" "$(DESTDIR)$(PYTHONDIR)"/__pycache__/mmadapt.*.pyc
	rm -f "$(ROOT)/bin/mmadapt" "$(COMPLETION)"
	rm -f "$(ROOT)/share/man/man1/mmadapt.1" "$(ROOT)/share/man/man5/mmadapt-job.5"
	rm -rf "$(ROOT)/share/mmadapt" "$(ROOT)/share/doc/mmadapt"

SOURCE_TREE := $(wildcard Makefile README.md .ci .clang-format .clang-tidy .gitignore configs docs \
	man meshes mk src tests)
TARBALL := $(BUILD)/mmadapt-$(VERSION).tar.gz

dist:
	@mkdir -p $(BUILD)
	@tar -czf $(TARBALL) --owner=0 --group=0 --numeric-owner --mode=go=u,go-w \
		--transform 's,^,mmadapt-$(VERSION)/,' $(call shipped,$(SOURCE_TREE))
	@echo $(TARBALL)

DEB_MAINTAINER ?= mmadapt <root@localhost>
DEB_ARCHITECTURE = $(shell dpkg --print-architecture)
DEB = $(BUILD)/mmadapt_$(VERSION)_$(DEB_ARCHITECTURE).deb
DEB_OPENMP = $(shell ldd $(BUILD)/mmadapt $(filter %.so,$(LIBRARIES)) | \
	sed -n 's/.*libgomp.*/libgomp1,/p; s/.*libomp.*/libomp5,/p' | sort -u)
STAGE := $(BUILD)/deb

deb: $(BUILD)/mmadapt
	@rm -rf $(STAGE)
	@umask 022 && $(MAKE) -s install DESTDIR=$(STAGE) PREFIX=/usr >/dev/null
	@strip --strip-unneeded $(STAGE)/usr/bin/mmadapt $(if $(HAS_LIBRARY),$(STAGE)/usr/lib/$(SONAME))
	@gzip -9n $(STAGE)/usr/share/man/*/*
	@install -d -m 755 $(STAGE)/DEBIAN
	@echo 'activate-noawait ldconfig' >$(STAGE)/DEBIAN/triggers
	@printf '%s\n' 'Package: mmadapt' 'Version: $(VERSION)' 'Architecture: $(DEB_ARCHITECTURE)' \
		'Maintainer: $(DEB_MAINTAINER)' "Installed-Size: $$(du -sk $(STAGE)/usr | cut -f 1)" \
		'Depends: libc6 (>= $(lastword $(shell getconf GNU_LIBC_VERSION))), $(DEB_OPENMP) libyaml-0-2, libexpat1, zlib1g' \
		'Suggests: gmsh, python3-numpy, libyaml-dev' 'Section: science' 'Priority: optional' \
		'Description: adapt a mesh by moving its vertices' \
		' Reads a mesh file and a YAML job, solves the moving mesh PDE, and' \
		' writes the mesh with the same cells and tags, and a quality report.' \
		' It comes with a C library and a Python module, for time loops.' \
		>$(STAGE)/DEBIAN/control
	@dpkg-deb --root-owner-group --build $(STAGE) $(DEB) >/dev/null
	@echo $(DEB)
