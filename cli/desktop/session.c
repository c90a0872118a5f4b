/* SPDX-License-Identifier: MIT */
#include "cli/desktop/session.h"

#define URGENCY_NORMAL 1
#define EXPIRES_NEVER 0
#define EXPIRES_BY_DEFAULT (-1)

void notice_clear(struct notice *notice)
{
	free(notice->summary);
	for (char **text = notice->actions; *text; text++)
		free(*text);
}

void notice_add_action(struct notice *notice, const char *key, const char *label)
{
	if (notice->action_count == MAX_ACTIONS)
		return;
	notice->actions[2 * notice->action_count] = must(strdup(key));
	notice->actions[2 * notice->action_count++ + 1] = must(strdup(label));
}

bool find_display(sd_bus *session)
{
	char **variables = NULL;

	/* systemd sets this for a unit. Whoever starts us by hand has chosen the display. */
	if (getenv("MANAGERPID"))
		sd_bus_get_property_strv(
			session, "org.freedesktop.systemd1", "/org/freedesktop/systemd1",
			"org.freedesktop.systemd1.Manager", "Environment", NULL, &variables);
	for (size_t i = 0; variables && variables[i]; i++) {
		AUTO_FREE char *name = variables[i];
		char *equals = strchr(name, '=');

		if (equals)
			*equals = '\0';
		if (equals && ONE_OF(name, "DISPLAY", "WAYLAND_DISPLAY", "XAUTHORITY"))
			setenv(name, equals + 1, true);
	}
	free(variables);
	return !is_empty(getenv("DISPLAY")) || !is_empty(getenv("WAYLAND_DISPLAY"));
}

int notice_show(sd_bus *session, const struct notice *notice, uint32_t *id)
{
	AUTO(sd_bus_message_unref) sd_bus_message *call = NULL, *reply = NULL;

	int r = sd_bus_message_new_method_call(session, &call, NOTIFICATIONS_NAME,
					       NOTIFICATIONS_PATH, NOTIFICATIONS_NAME, "Notify");
	/* A server that the bus started without a display would only fail. */
	if (r >= 0)
		r = sd_bus_message_set_auto_start(call, find_display(session));
	if (r >= 0)
		r = sd_bus_message_append(call, "susss", "civicd", *id,
					  notice->is_warning ? "dialog-warning" : "mark-location",
					  notice->summary, notice->body);
	if (r >= 0)
		r = sd_bus_message_append_strv(call, (char **)notice->actions);
	if (r >= 0)
		r = sd_bus_message_append(call, "a{sv}i", 1, "urgency", "y", URGENCY_NORMAL,
					  notice->is_warning ? EXPIRES_NEVER : EXPIRES_BY_DEFAULT);
	if (r >= 0)
		r = sd_bus_call(session, call, 0, NULL, &reply);
	return r < 0 ? r : sd_bus_message_read(reply, "u", id);
}

void notice_close(sd_bus *session, uint32_t *id)
{
	if (*id != 0)
		sd_bus_call_method(session, NOTIFICATIONS_NAME, NOTIFICATIONS_PATH,
				   NOTIFICATIONS_NAME, "CloseNotification", NULL, NULL, "u", *id);
	*id = 0;
}
