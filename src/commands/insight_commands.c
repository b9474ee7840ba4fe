/* The commands that explain results, and what they share. */
#include "insight_commands.h"

enum { TEXT_ROWS = 10 };

void start_table(Call *call, const char *key, const Column *columns) {
  call_print(call, "%s", "");
  report_table(call, key, columns);
}

int rows_to_show(const Call *call, int count) {
  if (arg(call, "-max")->given)
    return min_int(count, arg_int(call, "-max"));
  return report_is_text(call) ? min_int(count, TEXT_ROWS) : count;
}

void note_rows_left(Call *call, int count) {
  if (count > rows_to_show(call, count))
    call_print(call, "  and %d more: -max %d shows all", count - rows_to_show(call, count), count);
}

Value value_power(const PowerMetric *metric, double power) {
  return value_shown(power, power_text(metric, power).text);
}

const char *status_word(int status) {
  return status & STATUS_DETECTED     ? "detected"
         : status & STATUS_UNTESTABLE ? "untestable"
         : status & STATUS_ABORTED    ? "aborted"
                                      : "missed";
}

const CommandGroup insight_commands = {"Explaining and reporting",
                                       (const Command *const[]){&explain_fault_command,
                                                                &explain_pattern_command,
                                                                &write_report_command, NULL}};
