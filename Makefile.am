AM_CPPFLAGS = -I$(srcdir)/include -D_GNU_SOURCE -DLCPSH_VERSION='"$(PACKAGE_VERSION)"'
CODE_FLAGS = -Wall -Wextra -Wconversion -Wno-psabi -fPIC -fvisibility=hidden -ffp-contract=off \
  -pthread
AM_CFLAGS = -std=c11 $(CODE_FLAGS)
AM_CXXFLAGS = -std=c++11 $(CODE_FLAGS)

# The engine: everything that does without Tcl.
noinst_LIBRARIES = libengine.a libcommands.a
libengine_a_SOURCES =
include $(srcdir)/src/base/sources.am
include $(srcdir)/src/design/sources.am
include $(srcdir)/src/dft/sources.am
include $(srcdir)/src/procedure/sources.am
include $(srcdir)/src/fault/sources.am
include $(srcdir)/src/model/sources.am
include $(srcdir)/src/sim/sources.am
include $(srcdir)/src/power/sources.am
include $(srcdir)/src/sat/sources.am
include $(srcdir)/src/atpg/sources.am
include $(srcdir)/src/methods/sources.am
include $(srcdir)/src/io/sources.am

ENGINE = libengine.a
if AVX2_KERNEL
AM_CPPFLAGS += -DHAVE_AVX2_KERNEL
# The simulation kernel a second time. The simulator picks one of the two at run time.
noinst_LIBRARIES += libavx2.a
ENGINE += libavx2.a
libavx2_a_CFLAGS = $(AM_CFLAGS) $(AVX2_CFLAGS) -DKERNEL_AVX2
libavx2_a_SOURCES = src/sim/kernel.c
endif

libcommands_a_CPPFLAGS = $(AM_CPPFLAGS) $(TCL_INCLUDE_SPEC) -DUSE_TCL_STUBS
libcommands_a_SOURCES =
include $(srcdir)/src/interp/sources.am
include $(srcdir)/src/io/sdc/sources.am
include $(srcdir)/src/session/sources.am
include $(srcdir)/src/commands/sources.am
nodist_libcommands_a_SOURCES = scripts.c

SCRIPTS_TO_EMBED = $(srcdir)/tcl/help.tcl
SCRIPTS_TO_EMBED += $(srcdir)/tcl/complete.tcl
SCRIPTS_TO_EMBED += $(srcdir)/tcl/recipe.tcl
SCRIPTS_TO_EMBED += $(srcdir)/tcl/unknown.tcl
CLEANFILES = scripts.c
scripts.c: $(srcdir)/tools/embed.tcl $(SCRIPTS_TO_EMBED)
	$(AM_V_GEN)$(TCLSH) $(srcdir)/tools/embed.tcl $(SCRIPTS_TO_EMBED) > $@.new && mv $@.new $@

# The page that write_report fills in.
PAGE_HTML = $(srcdir)/page/report.html
PAGE_CSS = $(srcdir)/page/report.css
PAGE_JS = $(srcdir)/page/widgets.js $(srcdir)/page/report.js
EMBED = $(TCLSH) $(srcdir)/tools/embed.tcl
nodist_libcommands_a_SOURCES += page_files.c
CLEANFILES += page_files.c
page_files.c: $(srcdir)/tools/embed.tcl $(PAGE_HTML) $(PAGE_CSS) $(PAGE_JS)
	$(AM_V_GEN){ $(EMBED) -as lcpsh_page_html $(PAGE_HTML) && \
	  $(EMBED) -as lcpsh_page_css $(PAGE_CSS) && \
	  $(EMBED) -as lcpsh_page_js $(PAGE_JS); } > $@.new && mv $@.new $@

# Both artefacts hold all the code, so the shell needs no other file at run time. MiniSat's
# boundary is C++, so the C++ compiler links them.
SYSTEM_LIBS = $(TCL_STUB_LIB_SPEC) -lminisat -lcholmod -lz -lm

bin_PROGRAMS = lcpsh
lcpsh_CPPFLAGS = $(AM_CPPFLAGS) $(TCL_INCLUDE_SPEC)
lcpsh_SOURCES =
lcpsh_SOURCES += src/shell/editing.c
lcpsh_SOURCES += src/shell/interrupt.c
lcpsh_SOURCES += src/shell/main.c
lcpsh_SOURCES += src/shell/prompt.c
lcpsh_SOURCES += src/shell/script.c
lcpsh_SOURCES += src/shell/shell.h
lcpsh_DEPENDENCIES = libcommands.a $(ENGINE)
lcpsh_LDADD = $(lcpsh_DEPENDENCIES) $(SYSTEM_LIBS) $(TCL_LIB_SPEC) -lreadline
lcpsh_LINK = $(CXX) -pthread $(CXXFLAGS) $(LDFLAGS) -o $@

tclpackagedir = $(libdir)/tcltk/lcpsh$(PACKAGE_VERSION)
tclpackage_DATA = pkgIndex.tcl
tclpackage_PROGRAMS = liblcpsh.so
liblcpsh_so_SOURCES =
liblcpsh_so_DEPENDENCIES = libcommands.a $(ENGINE)
liblcpsh_so_LDADD = $(liblcpsh_so_DEPENDENCIES) $(SYSTEM_LIBS)
liblcpsh_so_LINK = $(lcpsh_LINK) -shared -Wl,-u,Lcpsh_Init -Wl,--exclude-libs,libtclstub8.6.a

noinst_PROGRAMS = bench/meter bench/sim_rate
bench_sim_rate_LDADD = $(ENGINE) -lcholmod -lz -lm

check_PROGRAMS = tests/cover_driver tests/tracker_driver
tests_tracker_driver_LDADD = $(ENGINE) -lcholmod -lz -lm
tests_cover_driver_LDADD = $(ENGINE)

check_PROGRAMS += tests/cells_driver
tests_cells_driver_LDADD = $(ENGINE) -lcholmod -lz -lm

check_PROGRAMS += tests/limit_search_driver
tests_limit_search_driver_LDADD = $(ENGINE) -lminisat -lcholmod -lz -lm
tests_limit_search_driver_LINK = $(lcpsh_LINK)

check_PROGRAMS += tests/failing_shell
tests_failing_shell_CPPFLAGS = $(lcpsh_CPPFLAGS)
tests_failing_shell_DEPENDENCIES = libcommands.a $(ENGINE)
tests_failing_shell_LDADD = $(tests_failing_shell_DEPENDENCIES) $(SYSTEM_LIBS) $(TCL_LIB_SPEC)
tests_failing_shell_LINK = $(lcpsh_LINK) -Wl,--wrap=posix_memalign,--wrap=runtime_begin,--wrap=runtime_poll

# TESTFLAGS takes test files and tcltest options: make check TESTFLAGS='fill.test -match jp-*'
check-local: all
	./lcpsh $(srcdir)/tests/all.tcl $(TESTFLAGS)

reference: lcpsh
	./lcpsh $(srcdir)/tools/reference.tcl > commands.md && mv commands.md $(srcdir)/docs/reference/commands.md
.PHONY: reference

# The page comes from the catalogue that is built in, so there is a build between the two.
messages: lcpsh
	./lcpsh $(srcdir)/tools/messages.tcl catalogue > messages.new
	mv messages.new $(srcdir)/src/commands/messages.def
	$(MAKE) $(AM_MAKEFLAGS) lcpsh
	./lcpsh $(srcdir)/tools/messages.tcl page > messages.new && mv messages.new $(srcdir)/docs/reference/messages.md
.PHONY: messages

# What is installed besides the shell and the extension: the man page, the manual and the examples.

man1_MANS = lcpsh.1
CLEANFILES += lcpsh.1
lcpsh.1: $(srcdir)/docs/lcpsh.1.in Makefile
	$(AM_V_GEN)sed -e 's|[@]PACKAGE_VERSION@|$(PACKAGE_VERSION)|' -e 's|[@]docdir@|$(docdir)|' \
	  $(srcdir)/docs/lcpsh.1.in > $@

# They keep the source's layout, so that their links and relative paths hold.
LIST_DOCUMENTS = cd $(srcdir) && find README.md CHANGELOG.md docs examples -type f ! -name '*.in' ! -name '*~'

install-data-local:
	($(LIST_DOCUMENTS)) | while read -r file; do \
	  $(MKDIR_P) "$(DESTDIR)$(docdir)/$$(dirname "$$file")" && \
	  $(INSTALL_DATA) "$(srcdir)/$$file" "$(DESTDIR)$(docdir)/$$file" || exit; \
	done
	@parent=$$(dirname "$(tclpackagedir)"); \
	echo 'puts [join $$auto_path \n]' | $(TCLSH) | grep -qxF "$$parent" || \
	  echo "To load lcpsh in tclsh, put $$parent in TCLLIBPATH."

uninstall-local:
	($(LIST_DOCUMENTS)) | while read -r file; do rm -f "$(DESTDIR)$(docdir)/$$file"; done

EXTRA_DIST = CHANGELOG.md LICENSE README.md $(srcdir)/bench/*.tcl docs examples include quickstart tcl tools
EXTRA_DIST += page
EXTRA_DIST += tests/durations tests/fuzz.c
EXTRA_DIST += $(srcdir)/tests/*.tcl $(srcdir)/tests/*.test tests/data
EXTRA_DIST += debian/changelog debian/control debian/copyright debian/rules debian/source/format
