/* SPDX-License-Identifier: MIT */
#include "daemon/stay/note.h"

#include <errno.h>

#include "common/clock.h"
#include "daemon/host/notes.h"

#define TOPIC "stay.1"

/* Release 0.2.0 kept one of these for each lease record, under the record's name. */
static const char *const old_topics[FAMILIES] = { "dhcpv4.bearings.1", "dhcpv6.bearings.1" };
struct old_note {
	uint64_t ifindex, path, vouched, ended, landmarks[LANDMARK_STATIC_V6];
};

static void take_up_old_notes(struct stay *stay)
{
	struct stay_state *state = &stay->state;
	struct old_note old;

	FOR_EACH_FAMILY (family) {
		if (note_read(stay->link->name, old_topics[family], &old, sizeof(old)) < 0 ||
		    old.ifindex != (uint64_t)stay->ifindex)
			continue;
		state->unstamped = later(state->unstamped, old.ended);
		state->began = later(state->began, old.ended);
		state->vouched = later(state->vouched, old.vouched);
		if (old.path == state->stamp.path)
			memcpy(state->landmarks, old.landmarks, sizeof(old.landmarks));
	}
}

int stay_note_read(struct stay *stay)
{
	char subject[NOTE_SUBJECT_SIZE];
	struct stay_state state;

	int r = note_read(note_subject(subject, stay->ifindex), TOPIC, &state, sizeof(state));
	/* Where /run outlasts a boot. */
	if (r == 0 && later(state.began, state.online) > clock_usec(CLOCK_BOOTTIME))
		r = -ENOENT;
	if (r == 0)
		memcpy(&stay->state, &state, sizeof(state));
	else if (r == -ENOENT)
		take_up_old_notes(stay);
	return r;
}

int stay_note_write(struct stay *stay)
{
	uint64_t noted = digest(&stay->state, sizeof(stay->state));
	char subject[NOTE_SUBJECT_SIZE];

	int r = noted == stay->noted ? 0
				     : note_write(note_subject(subject, stay->ifindex), TOPIC,
						  &stay->state, sizeof(stay->state));
	if (r == 0)
		stay->noted = noted;
	return r;
}

void stay_note_drop(struct stay *stay)
{
	char subject[NOTE_SUBJECT_SIZE];

	if (stay->noted != 0)
		note_drop(note_subject(subject, stay->ifindex), TOPIC);
}
