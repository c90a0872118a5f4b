/* SPDX-License-Identifier: MIT */
/* Completion for any shell, from what the commands declare. */
#pragma once

/* Prints what the last word could become, one to a line, and then ":files" if a file would do. */
void print_completions(char *const *words, int count);
