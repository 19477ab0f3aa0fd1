# install and uninstall, under $(DESTDIR)$(PREFIX); dist and deb, which write to $(BUILD).

PREFIX ?= /usr/local
ROOT = $(DESTDIR)$(PREFIX)
COMPLETION = $(ROOT)/share/bash-completion/completions/mmadapt

# The files under the given paths, less what runs have left there.
shipped = $(sort $(shell find $(1) \( -name build -o -name __pycache__ -o -name '*.o.*' \) -prune \
	-o -type f -print))
# $(call install_under,DIRECTORY,FILES) keeps each file's path, so that a job finds its mesh.
install_under = for file in $(2); do \
	install -D -m "$$([ -x $$file ] && echo 755 || echo 644)" $$file "$(1)/$$file" || exit; done

.PHONY: install uninstall dist deb
install: $(BUILD)/mmadapt
	install -D -m 755 $< "$(ROOT)/bin/mmadapt"
	install -D -m 644 man/mmadapt.1 "$(ROOT)/share/man/man1/mmadapt.1"
	install -D -m 644 man/mmadapt-job.5 "$(ROOT)/share/man/man5/mmadapt-job.5"
	install -D -m 644 src/cli/completion.bash "$(COMPLETION)"
	@$(call install_under,$(ROOT)/share/mmadapt,$(call shipped,configs meshes))
	@$(call install_under,$(ROOT)/share/doc/mmadapt,$(call shipped,$(wildcard README.md docs)))
	@echo "Try: mmadapt $(PREFIX)/share/mmadapt/configs/demo.yaml -o demo.msh --plot demo.svg"

uninstall:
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
DEB_OPENMP = $(shell ldd $(BUILD)/mmadapt | sed -n 's/.*libgomp.*/libgomp1, /p; s/.*libomp.*/libomp5, /p')
STAGE := $(BUILD)/deb

deb: $(BUILD)/mmadapt
	@rm -rf $(STAGE)
	@umask 022 && $(MAKE) -s install DESTDIR=$(STAGE) PREFIX=/usr >/dev/null
	@strip $(STAGE)/usr/bin/mmadapt
	@gzip -9n $(STAGE)/usr/share/man/*/*
	@install -d -m 755 $(STAGE)/DEBIAN
	@printf '%s\n' 'Package: mmadapt' 'Version: $(VERSION)' 'Architecture: $(DEB_ARCHITECTURE)' \
		'Maintainer: $(DEB_MAINTAINER)' "Installed-Size: $$(du -sk $(STAGE)/usr | cut -f 1)" \
		'Depends: libc6 (>= $(lastword $(shell getconf GNU_LIBC_VERSION))), $(DEB_OPENMP)libyaml-0-2, libexpat1, zlib1g' \
		'Suggests: gmsh' 'Section: science' 'Priority: optional' \
		'Description: adapt a simplicial mesh by moving its vertices' \
		' Reads a mesh file and a YAML job, solves the moving mesh PDE, and' \
		' writes the mesh with the same cells and tags, and a quality report.' \
		>$(STAGE)/DEBIAN/control
	@dpkg-deb --root-owner-group --build $(STAGE) $(DEB) >/dev/null
	@echo $(DEB)
