/* SPDX-License-Identifier: MIT */
#pragma once

enum family {
	IPV4,
	IPV6,
	FAMILIES
};
#define FOR_EACH_FAMILY(name) for (enum family name = IPV4; (name) < FAMILIES; (name)++)
