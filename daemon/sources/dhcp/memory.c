/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/memory.h"

#include <errno.h>

#include "daemon/host/notes.h"

static const char *const topics[FAMILIES] = { "dhcpv4.2", "dhcpv6.2" };

/* Release 0.2.0's, all of which was about one stamp. */
static const char *const old_topics[FAMILIES] = { "dhcpv4.1", "dhcpv6.1" };
struct old_memory {
	struct stay_stamp stamp;
	struct precedent precedent;
	struct dhcp_request request;
	bool watched;
};

static void read_old(struct memory *memory, const struct link *link, enum family family)
{
	struct stay_stamp stamp = stay_stamp_of(&link->node, link->all->sleep);
	char subject[NOTE_SUBJECT_SIZE];
	struct old_memory old;

	if (note_read(note_subject(subject, link->row.ifindex), old_topics[family], &old,
		      sizeof(old)) < 0 ||
	    !same_stamp(&old.stamp, &stamp))
		return;
	memory->stay = link_stay(link);
	memory->precedent = old.precedent;
	memory->request = old.request;
	memory->watched = old.watched;
	memcpy(memory->request.mac, link->node.facts.mac, ETH_ALEN);
}

void memory_read(struct memory *memory, const struct link *link, enum family family)
{
	const struct dhcp_client *client = &memory->request.client;
	char subject[NOTE_SUBJECT_SIZE];

	memset(memory, 0, sizeof(*memory));
	if (note_read(note_subject(subject, link->row.ifindex), topics[family], memory,
		      sizeof(*memory)) == -ENOENT)
		read_old(memory, link, family);
	if (client->identifier_size > DHCP_MAX_IDENTIFIER || client->traits_size > DHCP_MAX_TRAITS)
		memset(memory, 0, sizeof(*memory));
	memory_follow(memory, link);
}

/* An identity must not link one MAC address to the next (RFC 7844 §2.2). */
void memory_follow(struct memory *memory, const struct link *link)
{
	if (!stay_is_current(link, memory->stay))
		memset(&memory->precedent, 0, sizeof(memory->precedent));
	memory->stay = link_stay(link);
	if (memcmp(memory->request.mac, link->node.facts.mac, ETH_ALEN) == 0)
		return;
	memset(&memory->request, 0, sizeof(memory->request));
	memcpy(memory->request.mac, link->node.facts.mac, ETH_ALEN);
	memory->watched = false;
}

bool memory_keep_identifier(struct memory *memory, const struct bytes *identifier)
{
	struct dhcp_client *client = &memory->request.client;

	if (memory->watched || identifier->size == 0 || identifier->size > DHCP_MAX_IDENTIFIER ||
	    bytes_equal(identifier, &(struct bytes){ client->identifier, client->identifier_size }))
		return false;
	memset(client, 0, sizeof(*client));
	memcpy(client->identifier, identifier->data, identifier->size);
	client->identifier_size = (uint16_t)identifier->size;
	return true;
}

int memory_write(const struct memory *memory, int ifindex, enum family family)
{
	char subject[NOTE_SUBJECT_SIZE];

	return note_write(note_subject(subject, ifindex), topics[family], memory, sizeof(*memory));
}

void memory_drop(int ifindex, enum family family)
{
	char subject[NOTE_SUBJECT_SIZE];

	note_drop(note_subject(subject, ifindex), topics[family]);
}
