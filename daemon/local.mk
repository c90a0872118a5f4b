# What the kernel and the network say

daemon_libdaemon_a_SOURCES += \
	daemon/host/access-points.c daemon/host/access-points.h daemon/host/addresses.c \
	daemon/host/addresses.h daemon/host/dcb.c daemon/host/dcb.h daemon/host/host.c \
	daemon/host/host.h daemon/host/links.c daemon/host/links.h daemon/host/loop.c \
	daemon/host/loop.h daemon/host/mirror.c daemon/host/mirror.h daemon/host/netlink.c \
	daemon/host/netlink.h daemon/host/notes.c daemon/host/notes.h daemon/host/rate-limit.h \
	daemon/host/resume.c daemon/host/resume.h daemon/host/routes.c daemon/host/routes.h \
	daemon/host/sockets.c daemon/host/sockets.h daemon/host/table.h daemon/host/watch.c \
	daemon/host/watch.h daemon/sources/dhcp/answer.c daemon/sources/dhcp/answer.h \
	daemon/sources/dhcp/arbiter.c daemon/sources/dhcp/arbiter.h daemon/sources/dhcp/exchange.c \
	daemon/sources/dhcp/exchange.h daemon/sources/dhcp/identity.c \
	daemon/sources/dhcp/identity.h daemon/sources/dhcp/inquiry.c daemon/sources/dhcp/inquiry.h \
	daemon/sources/dhcp/leases.c daemon/sources/dhcp/leases.h daemon/sources/dhcp/memory.c \
	daemon/sources/dhcp/memory.h daemon/sources/dhcp/query.c daemon/sources/dhcp/query.h \
	daemon/sources/dhcp/renewals.c daemon/sources/dhcp/renewals.h daemon/sources/dhcp/snoop.c \
	daemon/sources/dhcp/snoop.h daemon/sources/dhcp/socket.c daemon/sources/dhcp/socket.h \
	daemon/sources/dhcp/tap.c daemon/sources/dhcp/tap.h daemon/sources/dhcp/wire-parts.c \
	daemon/sources/dhcp/wire-parts.h daemon/sources/dhcp/wire-read.c \
	daemon/sources/dhcp/wire-request.c daemon/sources/dhcp/wire-write.c \
	daemon/sources/dhcp/wire.h daemon/sources/lldp/announcer.c daemon/sources/lldp/announcer.h \
	daemon/sources/lldp/answer.c daemon/sources/lldp/answer.h daemon/sources/lldp/clearance.c \
	daemon/sources/lldp/clearance.h daemon/sources/lldp/frame.c daemon/sources/lldp/frame.h \
	daemon/sources/lldp/neighbours.c daemon/sources/lldp/neighbours.h \
	daemon/sources/lldp/port.c daemon/sources/lldp/port.h daemon/sources/lldp/socket.c \
	daemon/sources/lldp/socket.h daemon/sources/lldp/source.c daemon/sources/lldp/source.h \
	daemon/stay/advertisement.c daemon/stay/advertisement.h daemon/stay/id.h \
	daemon/stay/landmarks.c daemon/stay/landmarks.h daemon/stay/networks.c \
	daemon/stay/networks.h daemon/stay/note.c daemon/stay/note.h daemon/stay/peers.c \
	daemon/stay/peers.h daemon/stay/private.h daemon/stay/probe-sockets.c \
	daemon/stay/probe-sockets.h daemon/stay/probes.c daemon/stay/probes.h daemon/stay/stay.c \
	daemon/stay/stay.h daemon/stay/stays.c daemon/stay/stays.h
