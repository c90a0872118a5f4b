/* SPDX-License-Identifier: MIT */
#include "cli/desktop/dialog.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include "cli/input/form.h"
#include "cli/places.h"
#include "common/files.h"

#define SEPARATOR "\x1f"
#define MAX_OUTPUT 65536

static char *content_of(int fd)
{
	struct bytes content = { 0 };

	if (lseek(fd, 0, SEEK_SET) < 0 || read_all(fd, MAX_OUTPUT, &content) < 0)
		return must(strdup(""));
	return (char *)content.data;
}

/* Its output, for free(), or NULL unless the user agreed. Every user can read its arguments. */
static char *zenity(const char *const *arguments, const char *input)
{
	AUTO_CLOSE int in = memfd_create("input", MFD_CLOEXEC);
	AUTO_CLOSE int out = memfd_create("output", MFD_CLOEXEC);
	posix_spawn_file_actions_t actions;
	int status = -1;
	pid_t child;

	if (in < 0 || out < 0 || pwrite(in, input, strlen(input), 0) < 0 ||
	    posix_spawn_file_actions_init(&actions) != 0)
		return NULL;
	if (posix_spawn_file_actions_adddup2(&actions, in, STDIN_FILENO) == 0 &&
	    posix_spawn_file_actions_adddup2(&actions, out, STDOUT_FILENO) == 0 &&
	    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0) ==
		    0 &&
	    posix_spawnp(&child, "zenity", &actions, NULL, (char **)arguments, environ) == 0)
		waitpid(child, &status, 0);
	posix_spawn_file_actions_destroy(&actions);
	return status == 0 ? content_of(out) : NULL;
}

bool dialog_is_installed(void)
{
	AUTO_FREE char *path = must(strdup(or_empty(getenv("PATH"))));

	for (char *rest = path; rest;) {
		AUTO_FREE char *program = text_of("%s/zenity", strsep(&rest, ":"));

		if (access(program, X_OK) == 0)
			return true;
	}
	return false;
}

/* What has been said on standard error since the last time follows the text. */
static bool agrees(const char *text, const char *yes)
{
	AUTO_FREE char *messages = content_of(STDERR_FILENO);
	AUTO_FREE char *shown = text_of("%s\n\n%s", text, messages);
	AUTO_FREE char *button = text_of("--ok-label=%s", yes);
	AUTO_FREE char *output =
		zenity((const char *[]){ "zenity", "--text-info",
					 "--title=Check the address for emergency calls", button,
					 "--width=520", "--height=240", NULL },
		       shown);

	return ftruncate(STDERR_FILENO, 0) == 0 && lseek(STDERR_FILENO, 0, SEEK_SET) == 0 && output;
}

static bool fill_in(struct form *form, char **country, char **name)
{
	const char *arguments[MAX_FORM_FIELDS + 8] = { "zenity",
						       "--forms",
						       "--title=Address for emergency calls",
						       "--text=Where should help be sent?",
						       ("--separator=" SEPARATOR),
						       "--add-entry=Country" };
	char entries[MAX_FORM_FIELDS][64];
	size_t count = 6;

	for (size_t i = 0; i < form->count; i++) {
		snprintf(entries[i], sizeof(entries[i]), "--add-entry=%s",
			 civic_kind_label(form->kinds[i]));
		arguments[count++] = entries[i];
	}
	arguments[count] = "--add-entry=Name, such as Home";

	AUTO_FREE char *output = zenity(arguments, "");
	char *rest = output;
	if (!output)
		return false;
	*country = trimmed(strsep(&rest, SEPARATOR));
	for (size_t i = 0; i < form->count; i++)
		form->values[i] = trimmed(or_empty(strsep(&rest, SEPARATOR)));
	*name = trimmed(or_empty(rest));
	return true;
}

/* Returns whether to ask once more. */
static bool ask_once(const json_object *stay, const char *likely_country)
{
	AUTO_CLIENT struct client client = { 0 };
	AUTO(json_object_put) json_object *result = NULL;
	AUTO_PLACE struct place place = { 0 };
	AUTO_FORM struct form form = { 0 };
	AUTO_FREE char *country = NULL, *name = NULL;

	form_lay_out(&form, likely_country);
	if (!fill_in(&form, &country, &name))
		return false;
	if (place_from_form(&place, &(struct arguments){ 0 }, country, &form) != 0)
		return agrees("That is not an address.", "Try again");

	AUTO(json_object_put) json_object *view = view_from_place(&place, NULL);
	AUTO_FREE char *question =
		text_of("Is this where you are?\n\n%s", view_string(view, "formatted"));
	if (!agrees(question, "Use this address"))
		return true;
	if (remember_place(&client, &(struct statement){ stay, &place, .name = name }, &result) !=
	    0)
		agrees("Nothing was remembered.", "OK");
	else if (view_get(result, "warning") &&
		 warn(&(struct arguments){ 0 }, "%s", view_string(result, "warning")) == 0)
		agrees("The address is in use.", "OK");
	return false;
}

int dialog_ask_for_place(const json_object *stay, const char *country)
{
	/* A warning may quote the address, so it goes to the user and not to the journal. */
	AUTO_CLOSE int messages = memfd_create("messages", MFD_CLOEXEC);

	if (messages < 0 || dup2(messages, STDERR_FILENO) < 0)
		return fail(EXIT_FAILURE, "cannot open the form: %s", strerror(errno));
	while (ask_once(stay, country))
		;
	return 0;
}
