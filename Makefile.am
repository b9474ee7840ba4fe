AM_CPPFLAGS = -I$(srcdir)/include -D_GNU_SOURCE -DLCPSH_VERSION='"$(PACKAGE_VERSION)"'
CODE_FLAGS = -Wall -Wextra -Wconversion -Wno-psabi -fPIC -fvisibility=hidden -ffp-contract=off \
  -pthread
AM_CFLAGS = -std=c11 $(CODE_FLAGS)
AM_CXXFLAGS = -std=c++11 $(CODE_FLAGS)

# The engine: everything below the Tcl layer.
noinst_LIBRARIES = libengine.a libcommands.a
libengine_a_SOURCES =
libengine_a_SOURCES += include/lcpsh/functional.h
libengine_a_SOURCES += include/lcpsh/glitch_plan.h
libengine_a_SOURCES += include/lcpsh/guard.h
libengine_a_SOURCES += include/lcpsh/limit_search.h
libengine_a_SOURCES += include/lcpsh/limits.h
libengine_a_SOURCES += include/lcpsh/linear_model.h
libengine_a_SOURCES += include/lcpsh/power_bounds.h
libengine_a_SOURCES += include/lcpsh/vcd.h
libengine_a_SOURCES += src/atpg/activity.c
libengine_a_SOURCES += src/atpg/atpg.c
libengine_a_SOURCES += src/atpg/breed.c
libengine_a_SOURCES += src/atpg/breed.h
libengine_a_SOURCES += src/atpg/checkpoints.c
libengine_a_SOURCES += src/atpg/clock_gates.c
libengine_a_SOURCES += src/atpg/decide.c
libengine_a_SOURCES += src/atpg/descent.c
libengine_a_SOURCES += src/atpg/engine.c
libengine_a_SOURCES += src/atpg/engine.h
libengine_a_SOURCES += src/atpg/explain.c
libengine_a_SOURCES += src/atpg/focus.c
libengine_a_SOURCES += src/atpg/implications.c
libengine_a_SOURCES += src/atpg/implications.h
libengine_a_SOURCES += src/atpg/learn.c
libengine_a_SOURCES += src/atpg/packer.c
libengine_a_SOURCES += src/atpg/packer.h
libengine_a_SOURCES += src/atpg/parts.h
libengine_a_SOURCES += src/atpg/propagate.c
libengine_a_SOURCES += src/atpg/repeat.c
libengine_a_SOURCES += src/atpg/rescue.c
libengine_a_SOURCES += src/atpg/screen.c
libengine_a_SOURCES += src/atpg/search.c
libengine_a_SOURCES += src/atpg/search.h
libengine_a_SOURCES += src/atpg/search_state.h
libengine_a_SOURCES += src/atpg/sequence.c
libengine_a_SOURCES += src/atpg/shrink.c
libengine_a_SOURCES += src/atpg/steps.c
libengine_a_SOURCES += src/atpg/steps.h
libengine_a_SOURCES += src/atpg/steps_grow.c
libengine_a_SOURCES += src/atpg/steps_shorten.c
libengine_a_SOURCES += src/atpg/survey.c
libengine_a_SOURCES += src/atpg/sweep.c
libengine_a_SOURCES += src/atpg/sweep.h
libengine_a_SOURCES += src/atpg/undetectable.c
libengine_a_SOURCES += src/base/error.c
libengine_a_SOURCES += src/base/file_reader.c
libengine_a_SOURCES += src/base/file_watch.c
libengine_a_SOURCES += src/base/file_writer.c
libengine_a_SOURCES += src/base/memory.c
libengine_a_SOURCES += src/base/names.c
libengine_a_SOURCES += src/base/order.c
libengine_a_SOURCES += src/base/process.c
libengine_a_SOURCES += src/base/runtime.c
libengine_a_SOURCES += src/dft/cell_match.c
libengine_a_SOURCES += src/dft/cell_match.h
libengine_a_SOURCES += src/dft/chain_select.c
libengine_a_SOURCES += src/dft/chain_trace.c
libengine_a_SOURCES += src/dft/expand.c
libengine_a_SOURCES += src/dft/expand.h
libengine_a_SOURCES += src/dft/gate_kit.c
libengine_a_SOURCES += src/dft/gate_kit.h
libengine_a_SOURCES += src/dft/netlist_circuit.c
libengine_a_SOURCES += src/dft/probe.c
libengine_a_SOURCES += src/dft/probe.h
libengine_a_SOURCES += src/dft/scan_insert.c
libengine_a_SOURCES += src/dft/scan_links.c
libengine_a_SOURCES += src/dft/scan_links.h
libengine_a_SOURCES += src/dft/scan_plan.c
libengine_a_SOURCES += src/dft/signals.c
libengine_a_SOURCES += src/dft/storage.c
libengine_a_SOURCES += src/dft/tracing.c
libengine_a_SOURCES += src/dft/tracing.h
libengine_a_SOURCES += src/formats/application.c
libengine_a_SOURCES += src/formats/application.h
libengine_a_SOURCES += src/formats/archive.c
libengine_a_SOURCES += src/formats/archive_cells.c
libengine_a_SOURCES += src/formats/archive_netlist.c
libengine_a_SOURCES += src/formats/bench.c
libengine_a_SOURCES += src/formats/bench_write.c
libengine_a_SOURCES += src/formats/bits_file.c
libengine_a_SOURCES += src/formats/fault_file.c
libengine_a_SOURCES += src/formats/lcp_read.c
libengine_a_SOURCES += src/formats/lcp_write.c
libengine_a_SOURCES += src/formats/liberty.c
libengine_a_SOURCES += src/formats/liberty_logic.c
libengine_a_SOURCES += src/formats/liberty_logic.h
libengine_a_SOURCES += src/formats/liberty_syntax.c
libengine_a_SOURCES += src/formats/liberty_syntax.h
libengine_a_SOURCES += src/formats/pattern_file.c
libengine_a_SOURCES += src/formats/pattern_formats.h
libengine_a_SOURCES += src/formats/pattern_text.c
libengine_a_SOURCES += src/formats/spf_read.c
libengine_a_SOURCES += src/formats/stil_code.c
libengine_a_SOURCES += src/formats/stil_lexer.c
libengine_a_SOURCES += src/formats/stil_lexer.h
libengine_a_SOURCES += src/formats/stil_machine.c
libengine_a_SOURCES += src/formats/stil_read.c
libengine_a_SOURCES += src/formats/stil_reader.h
libengine_a_SOURCES += src/formats/stil_sequencer.c
libengine_a_SOURCES += src/formats/stil_signals.c
libengine_a_SOURCES += src/formats/stil_timing.c
libengine_a_SOURCES += src/formats/stil_write.c
libengine_a_SOURCES += src/formats/testbench.c
libengine_a_SOURCES += src/formats/vcd.c
libengine_a_SOURCES += src/formats/vcd_declarations.c
libengine_a_SOURCES += src/formats/vcd_parser.h
libengine_a_SOURCES += src/formats/verilog/binding.c
libengine_a_SOURCES += src/formats/verilog/black_box.c
libengine_a_SOURCES += src/formats/verilog/declarations.c
libengine_a_SOURCES += src/formats/verilog/dff.c
libengine_a_SOURCES += src/formats/verilog/directives.c
libengine_a_SOURCES += src/formats/verilog/elaborator.c
libengine_a_SOURCES += src/formats/verilog/elaborator.h
libengine_a_SOURCES += src/formats/verilog/expression.c
libengine_a_SOURCES += src/formats/verilog/flatten.c
libengine_a_SOURCES += src/formats/verilog/hierarchy.c
libengine_a_SOURCES += src/formats/verilog/lexer.c
libengine_a_SOURCES += src/formats/verilog/lexer.h
libengine_a_SOURCES += src/formats/verilog/logic.c
libengine_a_SOURCES += src/formats/verilog/masters.c
libengine_a_SOURCES += src/formats/verilog/number.c
libengine_a_SOURCES += src/formats/verilog/parser.c
libengine_a_SOURCES += src/formats/verilog/parser.h
libengine_a_SOURCES += src/formats/verilog/source.c
libengine_a_SOURCES += src/formats/verilog/source.h
libengine_a_SOURCES += src/formats/verilog/statements.c
libengine_a_SOURCES += src/formats/verilog_models.c
libengine_a_SOURCES += src/formats/verilog_models.h
libengine_a_SOURCES += src/formats/verilog_name.c
libengine_a_SOURCES += src/formats/verilog_write.c
libengine_a_SOURCES += src/lowpower/chain_fill.c
libengine_a_SOURCES += src/lowpower/chain_fill.h
libengine_a_SOURCES += src/lowpower/clique.c
libengine_a_SOURCES += src/lowpower/clique_walk.c
libengine_a_SOURCES += src/lowpower/clique_walk.h
libengine_a_SOURCES += src/lowpower/coloring.c
libengine_a_SOURCES += src/lowpower/cover.c
libengine_a_SOURCES += src/lowpower/cover.h
libengine_a_SOURCES += src/lowpower/cycles.c
libengine_a_SOURCES += src/lowpower/cycles.h
libengine_a_SOURCES += src/lowpower/defect_climb.c
libengine_a_SOURCES += src/lowpower/defect_climb.h
libengine_a_SOURCES += src/lowpower/defect_fill.c
libengine_a_SOURCES += src/lowpower/defect_score.c
libengine_a_SOURCES += src/lowpower/defect_score.h
libengine_a_SOURCES += src/lowpower/double_detection.c
libengine_a_SOURCES += src/lowpower/fill.c
libengine_a_SOURCES += src/lowpower/fill_best.c
libengine_a_SOURCES += src/lowpower/fill_justified.c
libengine_a_SOURCES += src/lowpower/fill_methods.h
libengine_a_SOURCES += src/lowpower/fill_moves.c
libengine_a_SOURCES += src/lowpower/fill_moves.h
libengine_a_SOURCES += src/lowpower/fill_preferred.c
libengine_a_SOURCES += src/lowpower/flow.c
libengine_a_SOURCES += src/lowpower/functional_dump.c
libengine_a_SOURCES += src/lowpower/functional_random.c
libengine_a_SOURCES += src/lowpower/grouped_test.c
libengine_a_SOURCES += src/lowpower/grouping/captures.c
libengine_a_SOURCES += src/lowpower/grouping/captures.h
libengine_a_SOURCES += src/lowpower/grouping/generate.c
libengine_a_SOURCES += src/lowpower/grouping/locality.c
libengine_a_SOURCES += src/lowpower/grouping/published.c
libengine_a_SOURCES += src/lowpower/grouping/relation.c
libengine_a_SOURCES += src/lowpower/grouping/subsets.c
libengine_a_SOURCES += src/lowpower/grouping/units.c
libengine_a_SOURCES += src/lowpower/guard.c
libengine_a_SOURCES += src/lowpower/guard_write.c
libengine_a_SOURCES += src/lowpower/linear_model.c
libengine_a_SOURCES += src/lowpower/mfa.c
libengine_a_SOURCES += src/lowpower/mfa_select.c
libengine_a_SOURCES += src/lowpower/next_state.c
libengine_a_SOURCES += src/lowpower/next_state.h
libengine_a_SOURCES += src/lowpower/shift_descent.c
libengine_a_SOURCES += src/lowpower/shift_descent.h
libengine_a_SOURCES += src/lowpower/synth.c
libengine_a_SOURCES += src/lowpower/synthesis.c
libengine_a_SOURCES += src/lowpower/synthesis.h
libengine_a_SOURCES += src/lowpower/xid.c
libengine_a_SOURCES += src/model/builder.c
libengine_a_SOURCES += src/model/builder_finish.c
libengine_a_SOURCES += src/model/builder_private.h
libengine_a_SOURCES += src/model/built_in.c
libengine_a_SOURCES += src/model/cell_function.c
libengine_a_SOURCES += src/model/chains.c
libengine_a_SOURCES += src/model/circuit.c
libengine_a_SOURCES += src/model/disturbance.c
libengine_a_SOURCES += src/model/domain_faults.c
libengine_a_SOURCES += src/model/domains.c
libengine_a_SOURCES += src/model/exceptions.c
libengine_a_SOURCES += src/model/exclusions.c
libengine_a_SOURCES += src/model/faults.c
libengine_a_SOURCES += src/model/library.c
libengine_a_SOURCES += src/model/model.c
libengine_a_SOURCES += src/model/netlist.c
libengine_a_SOURCES += src/model/patterns.c
libengine_a_SOURCES += src/model/protocol.c
libengine_a_SOURCES += src/model/rails.c
libengine_a_SOURCES += src/model/rails.h
libengine_a_SOURCES += src/model/schedule.c
libengine_a_SOURCES += src/model/tester_timing.c
libengine_a_SOURCES += src/model/timed_logic.c
libengine_a_SOURCES += src/model/timed_logic.h
libengine_a_SOURCES += src/model/truth_table.c
libengine_a_SOURCES += src/model/unroll.c
libengine_a_SOURCES += src/model/unroll.h
libengine_a_SOURCES += src/sat/books.c
libengine_a_SOURCES += src/sat/books.h
libengine_a_SOURCES += src/sat/cores.c
libengine_a_SOURCES += src/sat/cores.h
libengine_a_SOURCES += src/sat/encoder.c
libengine_a_SOURCES += src/sat/gates.c
libengine_a_SOURCES += src/sat/gates.h
libengine_a_SOURCES += src/sat/limit_search.c
libengine_a_SOURCES += src/sat/minisat.cc
libengine_a_SOURCES += src/sat/minisat.h
libengine_a_SOURCES += src/sat/miter.c
libengine_a_SOURCES += src/sat/sat.c
libengine_a_SOURCES += src/sat/sums.c
libengine_a_SOURCES += src/sat/sums.h
libengine_a_SOURCES += src/sat/switching.c
libengine_a_SOURCES += src/sat/switching.h
libengine_a_SOURCES += src/sim/block_sim.c
libengine_a_SOURCES += src/sim/bridge_grade.c
libengine_a_SOURCES += src/sim/bridge_pairs.c
libengine_a_SOURCES += src/sim/combined_meter.c
libengine_a_SOURCES += src/sim/cone.c
libengine_a_SOURCES += src/sim/deviation.c
libengine_a_SOURCES += src/sim/glitch.h
libengine_a_SOURCES += src/sim/glitch_block.c
libengine_a_SOURCES += src/sim/glitch_plan.c
libengine_a_SOURCES += src/sim/glitch_vector.c
libengine_a_SOURCES += src/sim/grade.c
libengine_a_SOURCES += src/sim/justify.c
libengine_a_SOURCES += src/sim/kernel.c
libengine_a_SOURCES += src/sim/kernel.h
libengine_a_SOURCES += src/sim/limit_terms.h
libengine_a_SOURCES += src/sim/limits.c
libengine_a_SOURCES += src/sim/module_power.c
libengine_a_SOURCES += src/sim/power.c
libengine_a_SOURCES += src/sim/shift_power.c
libengine_a_SOURCES += src/sim/test_cost.c
libengine_a_SOURCES += src/sim/testability.c
libengine_a_SOURCES += src/sim/tracer.c
libengine_a_SOURCES += src/sim/vector.h
libengine_a_SOURCES += src/sim/vector_sim.c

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
libcommands_a_SOURCES += src/commands/atpg_command.c
libcommands_a_SOURCES += src/commands/bridge_options.c
libcommands_a_SOURCES += src/commands/bridge_options.h
libcommands_a_SOURCES += src/commands/call.c
libcommands_a_SOURCES += src/commands/checksums.c
libcommands_a_SOURCES += src/commands/checksums.h
libcommands_a_SOURCES += src/commands/clock_commands.c
libcommands_a_SOURCES += src/commands/clock_commands.h
libcommands_a_SOURCES += src/commands/cluster_commands.c
libcommands_a_SOURCES += src/commands/command.h
libcommands_a_SOURCES += src/commands/completion.c
libcommands_a_SOURCES += src/commands/console.c
libcommands_a_SOURCES += src/commands/console.h
libcommands_a_SOURCES += src/commands/coverage_commands.c
libcommands_a_SOURCES += src/commands/defect_commands.c
libcommands_a_SOURCES += src/commands/design_commands.c
libcommands_a_SOURCES += src/commands/echo.c
libcommands_a_SOURCES += src/commands/echo.h
libcommands_a_SOURCES += src/commands/explain_fault.c
libcommands_a_SOURCES += src/commands/explain_pattern.c
libcommands_a_SOURCES += src/commands/extension.c
libcommands_a_SOURCES += src/commands/extension.h
libcommands_a_SOURCES += src/commands/fault_bounds.c
libcommands_a_SOURCES += src/commands/fault_bounds.h
libcommands_a_SOURCES += src/commands/fault_classes.c
libcommands_a_SOURCES += src/commands/fault_classes.h
libcommands_a_SOURCES += src/commands/fault_commands.c
libcommands_a_SOURCES += src/commands/fault_commands.h
libcommands_a_SOURCES += src/commands/fault_names.c
libcommands_a_SOURCES += src/commands/fault_names.h
libcommands_a_SOURCES += src/commands/fault_sim_commands.c
libcommands_a_SOURCES += src/commands/fault_sim_commands.h
libcommands_a_SOURCES += src/commands/fill_command.c
libcommands_a_SOURCES += src/commands/fill_command.h
libcommands_a_SOURCES += src/commands/generation.c
libcommands_a_SOURCES += src/commands/generation.h
libcommands_a_SOURCES += src/commands/generation_commands.c
libcommands_a_SOURCES += src/commands/grouping_commands.c
libcommands_a_SOURCES += src/commands/groups.c
libcommands_a_SOURCES += src/commands/guard_commands.c
libcommands_a_SOURCES += src/commands/hardware.c
libcommands_a_SOURCES += src/commands/hardware.h
libcommands_a_SOURCES += src/commands/help.c
libcommands_a_SOURCES += src/commands/insight_commands.c
libcommands_a_SOURCES += src/commands/insight_commands.h
libcommands_a_SOURCES += src/commands/journal.c
libcommands_a_SOURCES += src/commands/journal.h
libcommands_a_SOURCES += src/commands/messages.c
libcommands_a_SOURCES += src/commands/messages.def
libcommands_a_SOURCES += src/commands/messages.h
libcommands_a_SOURCES += src/commands/netlist_commands.c
libcommands_a_SOURCES += src/commands/options.c
libcommands_a_SOURCES += src/commands/pattern_commands.c
libcommands_a_SOURCES += src/commands/power_commands.c
libcommands_a_SOURCES += src/commands/power_figures.c
libcommands_a_SOURCES += src/commands/power_figures.h
libcommands_a_SOURCES += src/commands/power_functional.c
libcommands_a_SOURCES += src/commands/power_regions.c
libcommands_a_SOURCES += src/commands/power_regions.h
libcommands_a_SOURCES += src/commands/power_report.c
libcommands_a_SOURCES += src/commands/protocol_commands.c
libcommands_a_SOURCES += src/commands/quoting.c
libcommands_a_SOURCES += src/commands/quoting.h
libcommands_a_SOURCES += src/commands/recipe_commands.c
libcommands_a_SOURCES += src/commands/report.c
libcommands_a_SOURCES += src/commands/report.h
libcommands_a_SOURCES += src/commands/resume.c
libcommands_a_SOURCES += src/commands/resume.h
libcommands_a_SOURCES += src/commands/rework_commands.c
libcommands_a_SOURCES += src/commands/saving_commands.c
libcommands_a_SOURCES += src/commands/scan_commands.c
libcommands_a_SOURCES += src/commands/scan_commands.h
libcommands_a_SOURCES += src/commands/schedule_report.c
libcommands_a_SOURCES += src/commands/schedule_report.h
libcommands_a_SOURCES += src/commands/script_commands.c
libcommands_a_SOURCES += src/commands/script_commands.h
libcommands_a_SOURCES += src/commands/sdc.h
libcommands_a_SOURCES += src/commands/sdc_clocks.c
libcommands_a_SOURCES += src/commands/sdc_objects.c
libcommands_a_SOURCES += src/commands/sdc_paths.c
libcommands_a_SOURCES += src/commands/sdc_read.c
libcommands_a_SOURCES += src/commands/session.h
libcommands_a_SOURCES += src/commands/session_commands.c
libcommands_a_SOURCES += src/commands/session_file.c
libcommands_a_SOURCES += src/commands/session_file.h
libcommands_a_SOURCES += src/commands/session_limits.c
libcommands_a_SOURCES += src/commands/session_work.c
libcommands_a_SOURCES += src/commands/set_patterns.c
libcommands_a_SOURCES += src/commands/shard_files.c
libcommands_a_SOURCES += src/commands/shards.c
libcommands_a_SOURCES += src/commands/shards.h
libcommands_a_SOURCES += src/commands/slurm.c
libcommands_a_SOURCES += src/commands/slurm.h
libcommands_a_SOURCES += src/commands/snapshot.h
libcommands_a_SOURCES += src/commands/state.c
libcommands_a_SOURCES += src/commands/state.h
libcommands_a_SOURCES += src/commands/state_power.c
libcommands_a_SOURCES += src/commands/state_power.h
libcommands_a_SOURCES += src/commands/sweep_record.h
libcommands_a_SOURCES += src/commands/tally.c
libcommands_a_SOURCES += src/commands/tally.h
libcommands_a_SOURCES += src/commands/tap.c
libcommands_a_SOURCES += src/commands/tap.h
libcommands_a_SOURCES += src/commands/tester_commands.c
libcommands_a_SOURCES += src/commands/wildcard.c
libcommands_a_SOURCES += src/commands/wildcard.h
libcommands_a_SOURCES += src/commands/write_report.c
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
SYSTEM_LIBS = $(TCL_STUB_LIB_SPEC) -lminisat -lz -lm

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
bench_sim_rate_LDADD = $(ENGINE) -lz -lm

check_PROGRAMS = tests/cover_driver tests/tracker_driver
tests_tracker_driver_LDADD = $(ENGINE) -lz -lm
tests_cover_driver_LDADD = $(ENGINE)

check_PROGRAMS += tests/limit_search_driver
tests_limit_search_driver_LDADD = $(ENGINE) -lminisat -lz -lm
tests_limit_search_driver_LINK = $(lcpsh_LINK)

check_PROGRAMS += tests/failing_shell
tests_failing_shell_CPPFLAGS = $(lcpsh_CPPFLAGS)
tests_failing_shell_DEPENDENCIES = libcommands.a $(ENGINE)
tests_failing_shell_LDADD = $(tests_failing_shell_DEPENDENCIES) $(SYSTEM_LIBS) $(TCL_LIB_SPEC)
tests_failing_shell_LINK = $(lcpsh_LINK) -Wl,--wrap=posix_memalign

# TESTFLAGS takes test files and tcltest options: make check TESTFLAGS='fill.test -match jp-*'
check-local: all
	./lcpsh $(srcdir)/tests/all.tcl $(TESTFLAGS)

reference: lcpsh
	./lcpsh $(srcdir)/tools/reference.tcl > commands.md && mv commands.md $(srcdir)/docs/commands.md
.PHONY: reference

# The page comes from the catalogue that is built in, so there is a build between the two.
messages: lcpsh
	./lcpsh $(srcdir)/tools/messages.tcl catalogue > messages.new
	mv messages.new $(srcdir)/src/commands/messages.def
	$(MAKE) $(AM_MAKEFLAGS) lcpsh
	./lcpsh $(srcdir)/tools/messages.tcl page > messages.new && mv messages.new $(srcdir)/docs/messages.md
.PHONY: messages

# What is installed besides the shell and the extension: the man page, the manual and the examples.

man1_MANS = lcpsh.1
CLEANFILES += lcpsh.1
lcpsh.1: $(srcdir)/docs/lcpsh.1.in Makefile
	$(AM_V_GEN)sed -e 's|[@]PACKAGE_VERSION@|$(PACKAGE_VERSION)|' -e 's|[@]docdir@|$(docdir)|' \
	  $(srcdir)/docs/lcpsh.1.in > $@

# They keep the source's layout, so that their links and relative paths hold.
LIST_DOCUMENTS = cd $(srcdir) && find README.md docs examples -type f ! -name '*.in' ! -name '*~'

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

EXTRA_DIST = LICENSE README.md $(srcdir)/bench/*.tcl docs examples include quickstart tcl tools
EXTRA_DIST += page
EXTRA_DIST += tests/fuzz.c
EXTRA_DIST += $(srcdir)/tests/*.tcl $(srcdir)/tests/*.test tests/data
EXTRA_DIST += debian/changelog debian/control debian/copyright debian/rules debian/source/format
