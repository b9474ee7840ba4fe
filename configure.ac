AC_INIT([lcpsh], [0.2.0])
AC_CONFIG_SRCDIR([src/shell/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([foreign subdir-objects no-define tar-ustar -Wall -Werror])
AM_SILENT_RULES([yes])
AC_CANONICAL_HOST

dnl LCPSH_MISSING(WHAT, PACKAGE)
AC_DEFUN([LCPSH_MISSING], [AC_MSG_ERROR([$1 is missing: install the Debian package $2])])

AC_CHECK_PROGS([CC], [gcc cc clang])
AS_IF([test -z "$CC"], [LCPSH_MISSING([a C compiler], [gcc])])
AC_CHECK_PROGS([CXX], [g++ c++ clang++])
AS_IF([test -z "$CXX"], [LCPSH_MISSING([a C++ compiler], [g++])])
AC_PROG_CC
AC_PROG_CXX
: ${ARFLAGS=cr}
AC_SUBST([ARFLAGS])
AM_PROG_AR
AC_PROG_RANLIB

AC_PATH_PROGS([TCLSH], [tclsh8.6 tclsh86])
AS_IF([test -z "$TCLSH"], [LCPSH_MISSING([tclsh8.6], [tcl8.6])])
AC_ARG_WITH([tcl], [AS_HELP_STRING([--with-tcl=DIR], [the directory of Tcl 8.6's tclConfig.sh])])
AC_MSG_CHECKING([for tclConfig.sh])
tcl_libdir=`echo 'puts @<:@tcl::pkgconfig get libdir,install@:>@' | "$TCLSH"`
for tcl_dir in ${with_tcl:-"$tcl_libdir/tcl8.6" "$tcl_libdir"}; do
  test -f "$tcl_dir/tclConfig.sh" && break
done
AS_IF([test -f "$tcl_dir/tclConfig.sh"], [. "$tcl_dir/tclConfig.sh"])
AS_IF([test "$TCL_VERSION" != 8.6], [LCPSH_MISSING([Tcl 8.6's tclConfig.sh], [tcl8.6-dev])])
AC_MSG_RESULT([$tcl_dir])
AC_SUBST([TCL_INCLUDE_SPEC])
AC_SUBST([TCL_LIB_SPEC])
AC_SUBST([TCL_STUB_LIB_SPEC])

dnl LCPSH_LIBRARY(NAME, PACKAGE, INCLUDES, STATEMENT): checks that STATEMENT links with -lNAME.
AC_DEFUN([LCPSH_LIBRARY], [
  AC_MSG_CHECKING([for -l$1])
  saved_libs=$LIBS
  LIBS="-l$1 $LIBS"
  AC_LINK_IFELSE([AC_LANG_PROGRAM([[$3]], [[$4]])],
                 [AC_MSG_RESULT([yes])], [LCPSH_MISSING([the $1 library], [$2])])
  LIBS=$saved_libs])

LCPSH_LIBRARY([z], [zlib1g-dev], [#include <zlib.h>], [return !zlibVersion();])
LCPSH_LIBRARY([readline], [libreadline-dev], [#include <stdio.h>
#include <readline/readline.h>], [return rl_initialize();])
LCPSH_LIBRARY([cholmod], [libsuitesparse-dev], [#include <suitesparse/cholmod.h>],
              [cholmod_common common; return cholmod_start(&common);])
AC_LANG_PUSH([C++])
LCPSH_LIBRARY([minisat], [minisat], [#include <minisat/core/Solver.h>], [Minisat::Solver solver;])
AC_LANG_POP([C++])

AC_MSG_CHECKING([whether to build the AVX2 simulation kernel])
avx2_kernel=no
AC_SUBST([AVX2_CFLAGS], ["-mavx2 -mbmi -mpopcnt"])
AS_IF([test "$host_cpu" = x86_64], [
  saved_cflags=$CFLAGS
  CFLAGS="$CFLAGS $AVX2_CFLAGS"
  AC_LINK_IFELSE([AC_LANG_PROGRAM([], [[return __builtin_cpu_supports("avx2");]])],
                 [avx2_kernel=yes])
  CFLAGS=$saved_cflags])
AC_MSG_RESULT([$avx2_kernel])
AM_CONDITIONAL([AVX2_KERNEL], [test "$avx2_kernel" = yes])

dnl The few defines that the sources need are in Makefile.am.
AC_CONFIG_COMMANDS_PRE([DEFS=])
AC_CONFIG_FILES([Makefile pkgIndex.tcl])
AC_OUTPUT
