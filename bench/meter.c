/* Runs a command and measures it, more finely than time(1) does.
 *
 *   meter FILE COMMAND ARG...
 *
 * Writes "CPU_SECONDS PEAK_MEGABYTES" to FILE, and exits as the command did. */
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CANNOT_RUN = 127 };

static double seconds(struct timeval time) {
  return (double)time.tv_sec + 1e-6 * (double)time.tv_usec;
}

static int complain(const char *about) {
  perror(about);
  return CANNOT_RUN;
}

int main(int count, char **words) {
  if (count < 3) {
    (void)fputs("usage: meter FILE COMMAND ARG...\n", stderr);
    return 2;
  }
  pid_t child = fork();
  if (child == 0) {
    execvp(words[2], words + 2);
    _exit(complain(words[2]));
  }
  int status = 0;
  struct rusage usage;
  if (child < 0 || wait4(child, &status, 0, &usage) < 0)
    return complain(words[2]);
  FILE *file = fopen(words[1], "w");
  if (!file)
    return complain(words[1]);
  (void)fprintf(file, "%.6f %.1f\n", seconds(usage.ru_utime) + seconds(usage.ru_stime),
                (double)usage.ru_maxrss / 1024);
  if (fclose(file) != 0)
    return complain(words[1]);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 1;
}
