/* A signal handler may not call Tcl, so it only wakes a thread that does. Cancelling takes two
 * steps: the session's flag stops C loops, and Tcl_CancelEval() stops Tcl's. */
#include "shell.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

/* A process has one SIGINT, so this is its only instance. */
static struct {
  Tcl_Interp *interp;
  Session *session;
  bool interactive;
  sem_t signals;
  atomic_bool pending;  /* a Ctrl-C that nothing has acted on yet */
  int idle_pipe[2];     /* carries an Awaited, as a byte, for each signal that ends a wait */
  pthread_mutex_t lock; /* over the rest */
  bool armed;
  bool fired;
} watch = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void on_signal(int number) {
  (void)number;
  int saved = errno;
  atomic_store(&watch.pending, true);
  sem_post(&watch.signals);
  errno = saved;
}

static bool end_wait(Awaited cause) {
  return write(watch.idle_pipe[1], &(char){(char)cause}, 1) == 1;
}

void interrupt_wake(void) {
  int saved = errno;
  end_wait(AWAITED_OTHER_SIGNAL);
  errno = saved;
}

static void *watch_signals(void *unused) {
  for (;;) {
    if (sem_wait(&watch.signals) != 0)
      continue;
    pthread_mutex_lock(&watch.lock);
    bool pending = atomic_exchange(&watch.pending, false);
    if (pending && watch.armed) {
      watch.fired = true;
      Tcl_CancelEval(watch.interp, NULL, NULL, TCL_CANCEL_UNWIND);
      session_cancel(watch.session);
    } else if (pending && (!watch.interactive || !end_wait(AWAITED_INTERRUPT))) {
      _exit(STATUS_INTERRUPTED);
    }
    pthread_mutex_unlock(&watch.lock);
  }
  return unused;
}

/* `exit` finalises Tcl from inside a script, and no cancel may reach it then. */
static void on_tcl_exit(ClientData unused) {
  (void)unused;
  pthread_mutex_lock(&watch.lock);
  watch.armed = false;
  pthread_mutex_unlock(&watch.lock);
}

bool interrupt_start(Tcl_Interp *interp, bool interactive) {
  watch.interp = interp;
  watch.session = session_of(interp);
  watch.interactive = interactive;
  if (sem_init(&watch.signals, 0, 0) != 0 ||
      (interactive && pipe2(watch.idle_pipe, O_CLOEXEC) != 0))
    return false;
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  pthread_t thread;
  int failure = pthread_create(&thread, NULL, watch_signals, NULL);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  if (failure) {
    errno = failure;
    return false;
  }
  pthread_detach(thread);
  Tcl_CreateExitHandler(on_tcl_exit, NULL);
  /* Without SA_RESTART, so that Ctrl-C also ends a read that is waiting for input. */
  return sigaction(SIGINT, &(struct sigaction){.sa_handler = on_signal}, NULL) == 0;
}

void interrupt_arm(void) {
  pthread_mutex_lock(&watch.lock);
  watch.armed = true;
  watch.fired = false;
  pthread_mutex_unlock(&watch.lock);
}

bool interrupt_fired(void) {
  pthread_mutex_lock(&watch.lock);
  bool fired = watch.fired;
  pthread_mutex_unlock(&watch.lock);
  return fired;
}

bool interrupt_disarm(void) {
  pthread_mutex_lock(&watch.lock);
  watch.armed = false;
  /* The signal itself can end a script, by killing its child, before the watcher wakes. */
  bool fired = atomic_exchange(&watch.pending, false) || watch.fired;
  pthread_mutex_unlock(&watch.lock);
  if (fired) {
    /* A cancel that came too late for its script would kill the next: give it one to kill. Of the
     * ways to evaluate, only this one clears a cancel that is there before it starts. */
    Tcl_AsyncInvoke(watch.interp, TCL_OK);
    Tcl_Obj *victim = Tcl_NewStringObj("::list", -1);
    Tcl_IncrRefCount(victim);
    Tcl_EvalObjv(watch.interp, 1, &victim, TCL_EVAL_GLOBAL);
    Tcl_DecrRefCount(victim);
  }
  return fired;
}

Awaited interrupt_await(int descriptor) {
  struct pollfd sources[] = {{watch.idle_pipe[0], POLLIN, 0}, {descriptor, POLLIN, 0}};
  if (poll(sources, 2, -1) < 0 && errno == EINTR)
    return AWAITED_OTHER_SIGNAL; /* Ctrl-C too, until its byte comes */
  char cause = 0;
  bool signalled = sources[0].revents && read(watch.idle_pipe[0], &cause, 1) == 1;
  return signalled ? (Awaited)cause : AWAITED_INPUT;
}
