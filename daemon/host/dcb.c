/* SPDX-License-Identifier: MIT */
#include "daemon/host/dcb.h"

#include <errno.h>
#include <linux/dcbnl.h>
#include <linux/rtnetlink.h>

#include <netlink/attr.h>
#include <netlink/msg.h>

#include "common/util.h"

DEFINE_AUTO(struct nl_sock *, nl_socket_free);
DEFINE_AUTO(struct nl_msg *, nlmsg_free);

/* Some drivers say that the firmware has it only by not saying that the host has. */
static int on_reply(struct nl_msg *message, void *userdata)
{
	const struct nlattr *mode =
		nlmsg_find_attr(nlmsg_hdr(message), sizeof(struct dcbmsg), DCB_ATTR_DCBX);
	uint8_t bits = mode && nla_len(mode) > 0 ? nla_get_u8(mode) : 0;

	*(int *)userdata =
		(bits & DCB_CAP_DCBX_LLD_MANAGED) || (bits != 0 && !(bits & DCB_CAP_DCBX_HOST));
	return NL_STOP;
}

int dcb_card_runs_agent(const char *interface)
{
	AUTO(nl_socket_free) struct nl_sock *kernel = nl_socket_alloc();
	AUTO(nlmsg_free) struct nl_msg *request = nlmsg_alloc_simple(RTM_GETDCB, NLM_F_REQUEST);
	struct dcbmsg header = { .dcb_family = AF_UNSPEC, .cmd = DCB_CMD_GDCBX };
	int runs = 0;

	if (!kernel || !request ||
	    nlmsg_append(request, &header, sizeof(header), NLMSG_ALIGNTO) < 0 ||
	    nla_put_string(request, DCB_ATTR_IFNAME, interface) < 0)
		return -ENOMEM;
	nl_socket_disable_auto_ack(kernel);
	nl_socket_modify_cb(kernel, NL_CB_VALID, NL_CB_CUSTOM, on_reply, &runs);
	if (nl_connect(kernel, NETLINK_ROUTE) < 0 || nl_send_auto(kernel, request) < 0)
		return -EAGAIN;

	/* Most drivers, and some kernels, refuse: they know no DCB. */
	return nl_recvmsgs_default(kernel) == -NLE_NOMEM ? -ENOMEM : runs;
}
