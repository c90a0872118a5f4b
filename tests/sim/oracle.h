/* SPDX-License-Identifier: MIT */
/* Knows the true room, and holds the daemon to its promises. It sees only what a caller does. */
#pragma once

#include "tests/sim/model.h"

/* The first promise that this story has broken, or NULL. */
extern const char *broken;
/* Others count only if they hold this text. */
extern const char *only_promises;

void oracle_reset(void);

/* ---- What happens ---- */

/* The host is about to be in that room. */
void oracle_move(int room);
bool oracle_move_is_unseen(void);
/* A sign of a move that docs/networks.md says is seen. */
void oracle_show_ending(void);
void oracle_show_switch(void);
void oracle_show_access_point(void);
/* A DHCPACK. first is true if the client had no address. */
void oracle_show_lease(bool first);
/* The network has said something of that room. */
void oracle_restate(int room);
void oracle_show_edit(void);
void oracle_show_refresh(void);
/* The daemon has started, or has been held up. */
void oracle_show_start(bool restarted);

/* ---- What the daemon does ---- */

void oracle_count_request(enum family family, uint32_t transaction);
void oracle_count_announcement(int ifindex);
void oracle_check_pass(void);
/* Returns when a promise next falls due. */
uint64_t oracle_check_time(void);

/* Around an event that is no move, and around one that tells nothing of the network. */
void oracle_expect_no_loss(bool expected);
void oracle_expect_no_gain(bool expected);
