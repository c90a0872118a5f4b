/* SPDX-License-Identifier: MIT */
/* The methods for remembered places, once their caller is authorised. */
#pragma once

#include "daemon/publish/methods.h"

method_fn method_get_stay, method_remember_place, method_forget_place, method_reject_place,
	method_list_places;
