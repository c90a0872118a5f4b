/* SPDX-License-Identifier: MIT */
/* The DHCP servers, and what the rooms are called. */
#include <assert.h>

#include "daemon/sources/dhcp/wire-parts.h"
#include "tests/sim/oracle.h"

const uint8_t client_identifier[4] = { 0, 'd', 'e', 's' };

void put(struct packet *packet, const void *data, size_t size)
{
	assert(packet->size + size <= sizeof(packet->data));
	if (data)
		memcpy(packet->data + packet->size, data, size);
	packet->size += size;
}

int subnet_of(int room)
{
	return has(ONE_SUBNET) ? 0 : room;
}

union ip_address host_address(int subnet)
{
	return (union ip_address){ { 10, 0, (uint8_t)subnet, 50 } };
}

union ip_address gateway_address(int subnet)
{
	return (union ip_address){ { 10, 0, (uint8_t)subnet, 1 } };
}

void put_place(struct packet *packet, int room, bool desk)
{
	PUT(packet, 2, 'N', 'O', 3, 1, 'A' + room, 34, 1, 'S', 27, 1,
	    'a' + model.server_edits % 26);
	if (desk)
		PUT(packet, 28, 1, 'D');
}

void write_table(void)
{
	char text[2048] = "switch,port,bssid,subnet,gateway-mac,country,city,street,floor\n";
	char *end = text + strlen(text), place[16];

	for (int room = 0; room < ROOMS; room++) {
		sprintf(place, "NO,%c,S,%c\n", 'A' + room, 'a' + model.table_edits % 26);
		if (has(PORT_ROWS) && has(WIFI))
			end += sprintf(end, ",,02:00:00:00:aa:%02d,,,%s", room, place);
		else if (has(PORT_ROWS))
			end += sprintf(end, "sw%d,p7,,,,%s", room, place);
		if (has(SUBNET_ROWS) && has(SLAAC))
			end += sprintf(end, ",,,2001:4:%d::/64,,%s", room, place);
		else if (has(SUBNET_ROWS) && !has(ONE_SUBNET))
			end += sprintf(end, ",,,10.0.%d.0/24,02:00:00:00:%02d:01,%s", room, room,
				       place);
	}
	if (strchr(text, '\n') + 1 < end)
		files_put("/sim/etc/site.csv", text);
}

static void put_option(struct packet *packet, enum family family, uint8_t code, const void *value,
		       size_t size)
{
	if (family == IPV6)
		PUT(packet, 0, code, 0, size);
	else
		PUT(packet, code, size);
	put(packet, value, size);
}

static void put_place_option(struct packet *packet, enum family family, int room, bool desk)
{
	struct packet place = { .size = 0 };

	put_place(&place, room, desk);
	put_option(packet, family, family == IPV4 ? 99 : 36, place.data, place.size);
	oracle_restate(room);
}

static struct span find_option(enum family family, struct span rest, unsigned code)
{
	for (struct dhcp_option option; next_option(family, &rest, &option) == STEP_OPTION;)
		if (option.code == code)
			return option.value;
	return (struct span){ NULL, 0 };
}

static void show(enum family family, bool outgoing, const struct packet *message)
{
	uint16_t client = dhcp_client_port(family), server = dhcp_server_port(family);
	uint16_t udp[] = { htons(outgoing ? client : server), htons(outgoing ? server : client),
			   htons(UDP_HEADER_SIZE + message->size), 0 };
	struct packet frame = { .size = 0 };

	put(&frame, host_mac, ETH_ALEN);
	put(&frame, outgoing ? host_mac : (const uint8_t[ETH_ALEN]){ 2 }, ETH_ALEN);
	if (family == IPV4)
		PUT(&frame, 0x08, 0x00, 0x45, [2 + 9] = IPPROTO_UDP, [2 + 19] = 0);
	else
		PUT(&frame, 0x86, 0xdd, 0x60, [2 + 6] = IPPROTO_UDP, [2 + 39] = 0);
	put(&frame, udp, sizeof(udp));
	put(&frame, message->data, message->size);
	sockets_deliver(TOP, outgoing, frame.data, frame.size);
}

static void begin_v4(struct packet *message, enum dhcp_type type, const uint8_t transaction[4])
{
	message->size = 0;
	PUT(message, type == ACK ? 2 : 1, 1, ETH_ALEN, [COOKIE] = 99, 130, 83, 99, 53, 1, type);
	memcpy(message->data + XID, transaction, 4);
	memcpy(message->data + CHADDR, host_mac, ETH_ALEN);
}

void show_dhcp(enum dhcp_type type, int subnet)
{
	struct packet message;

	begin_v4(&message, type, (const uint8_t[]){ 1, 2, 3, 4 });
	if (type == ACK) {
		memcpy(message.data + CIADDR + 4, host_address(subnet).bytes, 4);
	} else {
		put_option(&message, IPV4, 50, host_address(subnet).bytes, 4);
		put_option(&message, IPV4, 61, client_identifier, sizeof(client_identifier));
		PUT(&message, 55, 1, has(ASKS) ? 99 : 3);
	}
	PUT(&message, 255);
	show(IPV4, type != ACK, &message);
}

/* Like Kea's, the answer is for the subnet in option 118, wherever that is. It always arrives. */
static void answer_inform(const uint8_t *request, size_t size)
{
	struct span options = { request + OPTIONS, size - OPTIONS };
	struct span named = find_option(IPV4, options, 118);
	bool known = span_equal(find_option(IPV4, options, 61),
				(struct span){ client_identifier, sizeof(client_identifier) });
	int room = named.data && !has(ONE_SUBNET) ? named.data[2] % ROOMS : model.room;
	bool other_subnet = has(SHARED) && !named.data;
	struct packet reply;

	begin_v4(&reply, ACK, request + XID);
	put_option(&reply, IPV4, 3, gateway_address(other_subnet ? 100 : subnet_of(room)).bytes, 4);
	if (!has(NO_OPTION))
		put_place_option(&reply, IPV4, other_subnet ? ROOMS : room, has(RESERVED) && known);
	PUT(&reply, 255);
	show(IPV4, false, &reply);
}

static void answer_information_request(const uint8_t *request, size_t size)
{
	struct span client = find_option(IPV6, (struct span){ request + 4, size - 4 }, 1);
	struct packet reply = { .size = 0 };

	PUT(&reply, 7, request[1], request[2], request[3]);
	put_option(&reply, IPV6, 1, client.data, client.size);
	put_option(&reply, IPV6, 2, "server", 6);
	put_place_option(&reply, IPV6, model.room, false);
	show(IPV6, false, &reply);
}

void network_take_udp(enum family family, const uint8_t *datagram, size_t size)
{
	struct span message = { datagram + UDP_HEADER_SIZE, size - UDP_HEADER_SIZE };

	oracle_count_request(family, transaction_of(family, message));
	if (!model.carrier || !model.server_up)
		return;
	if (family == IPV4)
		answer_inform(message.data, message.size);
	else if (has(STATELESS))
		answer_information_request(message.data, message.size);
}

void network_take_frame(int ifindex, const uint8_t *frame, size_t size)
{
	if (read_be16(frame + 12) == ETH_P_LLDP)
		oracle_count_announcement(ifindex);
	if (!model.carrier)
		return;
	if (read_be16(frame + 12) == ETH_P_ARP)
		routers_take_arp(frame);
	else if (ifindex == kernel_cable())
		switches_take_frame(frame, size);
}
