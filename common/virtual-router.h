/* SPDX-License-Identifier: MIT */
#pragma once

#include "common/util.h"

/*
 * A virtual router's MAC address comes from a group number, so other sites have the same one.
 * Returns the protocol's or the product's name, or NULL for any other address.
 */
static inline const char *virtual_router_kind(const uint8_t mac[6])
{
	static const struct {
		uint64_t first, last;
		const char *kind;
	} ranges[] = {
		{ 0x00005e000100, 0x00005e0002ff, "VRRP" }, /* RFC 5798 §7.3 */
		{ 0x00000c07ac00, 0x00000c07acff, "HSRP" }, /* RFC 2281 §6.1 */
		{ 0x00000c9ff000, 0x00000c9fffff, "HSRP" }, /* version 2 */
		{ 0x000573a00000, 0x000573a00fff, "HSRP" }, /* for IPv6 */
		{ 0x0007b4000000, 0x0007b403ffff, "GLBP" },
		{ 0x00090f090000, 0x00090f09ffff, "FortiGate cluster" },
		{ 0xe023fffc0000, 0xe023fffeffff, "FortiGate cluster" }, /* groups above 255 */
	};
	uint64_t address = (uint64_t)read_be16(mac) << 32 | read_be32(mac + 2);

	for (size_t i = 0; i < COUNT_OF(ranges); i++)
		if (address >= ranges[i].first && address <= ranges[i].last)
			return ranges[i].kind;
	return NULL;
}
